#pragma once

#include <stampede/parameter.hpp>

#include <array>
#include <deque>

namespace line {

/// v + z0 i at each end: twice the wave that enters there.
using Waves = std::array<double, 2>;

/// The waves that are under way along a line.
class History {
public:
    /// `initial` holds until a history starts. Features smaller than `tolerance` of the largest wave, or than
    /// `floor` volts, make no corner.
    History(double delay, const Waves& initial, double tolerance, double floor)
        : delay_(delay), before_(initial), tolerance_(tolerance), floor_(floor) {}

    /// The wave that entered at `end` one delay before t.
    [[nodiscard]] double arriving(int end, double t) const;

    /// Forgets everything: the waves have been `before` for ever, and are `now` at time 0.
    void start(const Waves& before, const Waves& now);
    /// Returns the time at which some corner arrives that has not been returned yet, or infinity.
    double record(double time, const Waves& waves, bool corner);

private:
    struct Sample {
        double time;
        Waves waves;
        bool corner;
    };

    [[nodiscard]] double slope(std::size_t k, int end) const;
    [[nodiscard]] double curvature(std::size_t k, int end) const;
    [[nodiscard]] double least_feature() const;
    [[nodiscard]] bool bends(std::size_t k) const;
    void append(const Sample& sample);
    void forget(double time);

    double delay_;
    Waves before_;
    double tolerance_, floor_;
    std::vector<Sample> samples_;
    std::deque<double> arrivals_; ///< of the corners under way
    std::size_t announced_ = 0;   ///< how many of them have been returned
    double peak_ = 0;
    Sample calm_{}; ///< since this one, the waves have hardly moved
};

} // namespace line
