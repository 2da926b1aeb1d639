#pragma once

#include "solve/newton.hpp"
#include "solve/pace.hpp"

namespace stampede::core {

/// Equations, with the policies by which they are solved: the core's side of stampede_system, whose header
/// specifies most of these functions.
class System : private stampede_system {
public:
    /// Of all the wiring's free unknowns.
    System(const Wiring& wiring, Context& context);
    /// Of the unknowns with these positions in `parent`, which rise. `outside` is asked for the others.
    System(System& parent, std::span<const std::uint32_t> positions, stampede_interpolant outside,
           void* outside_context);
    System(const System&) = delete;
    System& operator=(const System&) = delete;

    stampede_system* abi() { return this; }
    static System& of(stampede_system* system) { return *static_cast<System*>(system); }

    Equations& equations() { return equations_; }
    Structure& structure() { return structure_; }
    [[nodiscard]] const Bends& bends() const { return bends_; }
    Pace& pace() { return pace_; }
    [[nodiscard]] const Tolerances& present_tolerances() const { return tolerances_; }

    bool solve_step(const stampede_newton& problem) { return newton_.solve(problem); }
    /// Why the last iteration did not converge: the device, or the unknowns, at fault.
    [[nodiscard]] std::string trouble() const { return newton_.trouble(); }
    /// Widens the tolerances to what rounding leaves of x in steps of this length.
    void allow_for_rounding(double step);
    /// It hears of subsystems' widenings too.
    Rounding& rounding() { return rounding_; }

    void commit_at(double t, const double* x);
    /// The same for the tolerances alone.
    void commit_tolerances(double t, const double* x);
    /// Whether this system or a subsystem has committed since the last call.
    bool take_commit_mark() {
        return committed_.load(std::memory_order_relaxed) && committed_.exchange(false);
    }

private:
    void fill_table();
    void fill_structure_table();
    void save_checkpoint();
    void restore_checkpoint();
    void give_back();

    System* parent_ = nullptr;
    Equations equations_;
    Structure structure_;
    Bends bends_;
    Tolerances tolerances_;
    Bypass bypass_;
    Rounding rounding_;
    Newton newton_;
    Pace pace_;

    std::atomic<bool> committed_ = false;
    std::optional<Tolerances> saved_tolerances_;
    std::vector<double> distances_;
    std::string name_; ///< the last that was asked for
};

} // namespace stampede::core
