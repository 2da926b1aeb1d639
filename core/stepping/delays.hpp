#pragma once

#include "stepping/sampler.hpp"

#include <set>

namespace stampede::core {

/// Hands the solution to the elements that look back in time, and keeps the corners that they foresee.
class Delays {
public:
    explicit Delays(const Equations& equations);

    [[nodiscard]] bool empty() const { return elements_.empty(); }
    /// `corner` is said of the piece's end.
    void record(const Piece& piece, bool corner);
    /// The first corner later than t, or infinity.
    double next_corner(double t);

private:
    void record_point(const Piece& piece, double t, bool corner);

    const Network& network_;
    Sampler sampler_;
    std::vector<const Network::Element*> elements_;
    std::vector<std::uint32_t> places_;
    std::vector<double> values_, x_;
    std::set<double> corners_;
    double last_time_ = -1;
};

} // namespace stampede::core
