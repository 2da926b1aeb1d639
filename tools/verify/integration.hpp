#pragma once

#include "verify/rig.hpp"

#include <stampede/abi/integrator.h>

namespace stampede::core {

/// A circuit whose solution is known. The first signal is a differential one.
struct Problem {
    struct Signal {
        const char* name;
        double (*exact)(double t);
    };
    const char* description;
    std::string spice;
    std::vector<Signal> signals;
};

/// Drives an integrator over a problem from its exact start, as the core's time loop would.
class Integration {
public:
    Integration(const Examination& exam, const Problem& problem, double stop, double tolerance,
                bool fixed_step);

    /// Nothing if the method asks for a shorter step.
    std::optional<stampede_step> try_step(double end);
    void accept();
    void reject();
    void restart(std::uint32_t cause);
    [[nodiscard]] double adjusted(double end);

    [[nodiscard]] double time() const { return time_; }
    [[nodiscard]] const std::vector<double>& accepted() const { return x_; }
    /// Within the step just tried.
    std::vector<double> interpolate(double t);
    double interpolate_one(double t, std::uint32_t unknown);
    /// The largest, over the problem's first so many signals.
    [[nodiscard]] double error(double t, const std::vector<double>& x, std::size_t signals = SIZE_MAX) const;

private:
    const Problem& problem_;
    Rig rig_;
    const stampede_integrator& table_;
    stampede_transient transient_;
    std::vector<std::uint32_t> all_, positions_;
    std::vector<double> x_;
    double time_ = 0, end_ = 0;
};

} // namespace stampede::core
