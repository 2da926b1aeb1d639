#pragma once

#include "graph.hpp"

namespace behavioural {

/// Keeps steps from passing over what an expression does with time alone. It is a waveform of value 0.
class Pace {
public:
    /// `stop` is the length of the run.
    Pace(const std::vector<Atom>& atoms, double stop);

    static double value(double /*t*/) { return 0; }
    static double period() { return 0; }
    [[nodiscard]] double next_breakpoint(double t) const;
    [[nodiscard]] double max_step(double t) const;

private:
    struct Bounds {
        double smooth = stampede::infinity;  ///< the step that follows every curve
        double to_edge = stampede::infinity; ///< the time to the next jump or kink, by tangents
    };
    [[nodiscard]] Bounds bounds_at(double t) const;

    std::vector<Atom> atoms_;     ///< those that read no unknown
    std::vector<double> corners_; ///< the kinks whose times are known beforehand, rising
    double stop_;
};

} // namespace behavioural
