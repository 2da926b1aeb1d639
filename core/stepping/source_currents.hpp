#pragma once

#include "stepping/sampler.hpp"

namespace stampede::core {

/// Recovers the currents of the sources that hold nodes, from those nodes' rows: i = -(d/dt q + j).
///
/// Between solution points they are interpolated, not recovered: behind a small resistance, the error of an
/// interpolated voltage would be a large current.
class SourceCurrents {
public:
    explicit SourceCurrents(Equations& whole);

    /// Recovers them at a solution point t, the next after `previous`. Both lie in the piece.
    void advance(const Piece& piece, double previous, double t);
    /// Slopes, and so these currents, may jump here.
    void restart() { count_ = 0; }
    /// In the order of the wiring's held nodes, at a time since the previous solution point.
    void interpolate(double t, std::span<double> out) const;

private:
    void recover(double previous, double t);
    void evaluate(double t, std::vector<double>& q);

    static constexpr std::size_t depth = 4;
    const std::vector<Wiring::Held>& held_;
    const Piece* piece_ = nullptr;
    Equations rows_;
    std::vector<double> x_, j_, q_;
    std::array<std::vector<double>, 2> earlier_q_;
    std::array<double, depth> times_{};
    std::array<std::vector<double>, depth> currents_; ///< the newest first
    std::size_t count_ = 0;
};

} // namespace stampede::core
