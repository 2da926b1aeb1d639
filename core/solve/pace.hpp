#pragma once

#include "solve/tolerances.hpp"

namespace stampede::core {

/// Limits the steps of a system, so that nothing is missed between their ends.
///
/// Sources give their corners and their own limits. Beyond that, no step is longer than the *bound*, unless
/// the system is quiet: its path is straight to a small share of the tolerances, and no element's inputs move
/// by more than their *stride*, within which it can do nothing unseen.
class Pace {
public:
    Pace(const Equations& equations, const Bends& bends, Structure& structure);

    /// `max_step` is the user's, which even a quiet system keeps to.
    void set_bound(double bound, double max_step) {
        bound_ = bound;
        max_step_ = max_step;
    }
    void copy_bound(const Pace& whole) { set_bound(whole.bound_, whole.max_step_); }
    [[nodiscard]] double bound() const { return bound_; }
    /// By column.
    const std::vector<double>& strides();

    /// Takes in an accepted point, before the tolerances do.
    void commit(double t, const double* x, const Tolerances& tolerances);
    /// The bound on a step from the accepted time t, or more if the system is quiet.
    [[nodiscard]] double longest_step(double t) const { return t < quiet_until_ ? quiet_step_ : bound_; }

    /// What the sources alone ask of a step from t.
    [[nodiscard]] stampede_limits source_limits(double t) const;
    // As stampede_system specifies them.
    [[nodiscard]] stampede_limits limits(double t) const;
    const std::vector<stampede_drive>& drives(double t);

private:
    [[nodiscard]] double unrest(double h, const double* x, const Tolerances& tolerances);
    [[nodiscard]] double step_on_edge(std::uint32_t source, double t, double corner) const;
    void list_drives();
    [[nodiscard]] bool moves(std::uint32_t source, double t, double corner) const;

    const Equations& equations_;
    const Bends& bends_;
    Structure& structure_;
    double bound_ = std::numeric_limits<double>::infinity(), max_step_ = bound_;
    std::vector<double> strides_;

    std::vector<double> slopes_; ///< of the step that ended at `slopes_time_`
    double slopes_time_ = -1, slopes_step_ = 0;
    double quiet_until_ = 0, quiet_step_ = 0;
    int rest_ = 0; ///< steps for which it does not look

    std::optional<std::vector<stampede_drive>> drives_;
    std::vector<std::uint32_t> drive_sources_; ///< of the first of `drives_`; the rest have none
};

} // namespace stampede::core
