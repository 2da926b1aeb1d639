#pragma once

#include "equations/factorizations.hpp"
#include "equations/inputs.hpp"
#include "equations/projector.hpp"
#include "equations/tolerances.hpp"

namespace stampede::core {

/// The equation d/dt q + j = 0 for some of a network's unknowns: the core's side of stampede_system, whose
/// header specifies most of these functions.
class Equations : private stampede_system {
public:
    /// Of all the wiring's free unknowns.
    Equations(const Wiring& wires, Context& shared);
    /// Of any rows. `outside` is asked for the other unknowns by their positions in `parent`.
    Equations(Equations& parent, std::vector<std::uint32_t> unknowns, stampede_interpolant outside,
              void* outside_context);
    Equations(const Equations&) = delete;
    Equations& operator=(const Equations&) = delete;

    stampede_system* abi() { return this; }
    static Equations& of(stampede_system* system) { return *static_cast<Equations*>(system); }
    [[nodiscard]] std::uint32_t size() const { return unknown_count; }
    [[nodiscard]] bool has(std::uint32_t flag) const { return (flags & flag) != 0; }
    /// The position here of one of the network's unknowns.
    [[nodiscard]] std::optional<std::uint32_t> position_of(std::uint32_t unknown) const;
    [[nodiscard]] std::string name(std::uint32_t unknown) const { return wiring.network.name(rows[unknown]); }

    const Wiring& wiring;
    Context& context;
    const std::vector<std::uint32_t> rows; ///< the network's unknowns, rising
    Assembly assembly;
    Inputs inputs;
    Tolerances accuracy;
    Factorizations matrix;

    [[nodiscard]] const Drive& drive() const { return drive_; }
    /// Also to be called when a source's dc value has changed.
    void set_drive(const Drive& drive);

    /// Makes (t, x) the point of evaluation, with its inputs.
    void move_to(double t, const double* x);
    /// Brings the tangent to the point of evaluation; see Assembly::linearise.
    Assembly::Outcome renew_tangent(std::uint32_t stamp_flags, double looseness);
    /// Renews the guards at the point of evaluation.
    void renew_guards();

    bool values_at(double t, const double* x, double* q, double* j);
    bool linearise_at(double t, const double* x, double* q, double* j);
    void commit_at(double t, const double* x);
    /// Whether this system or a subsystem has committed since the last call.
    bool take_commit_mark() {
        return committed_.load(std::memory_order_relaxed) && committed_.exchange(false);
    }
    [[nodiscard]] stampede_limits limits_at(double t) const;
    void copy_modes_from_parent();

    /// System::newton; see newton.cpp.
    bool solve_step(const stampede_newton& problem);
    /// Widens the tolerances to what rounding leaves of x in solving with Newton's factorisation.
    void allow_for_rounding(double most_share = 0.05);
    /// Why the last iteration did not converge: the device, or the unknowns, at fault.
    [[nodiscard]] std::string trouble() const;

    /// Scratch vectors of the iterations. `update` stays for `trouble`.
    std::vector<double> update, currents, charges;

private:
    void finish_construction();
    void fill_table();
    void fill_structure_table();
    [[nodiscard]] std::uint32_t mode_flags() const {
        return drive_.steady ? std::uint32_t{STAMPEDE_STEADY} : 0;
    }
    [[nodiscard]] bool bypasses() const { return context.options.bypass && !drive_.steady; }
    double take_update(const stampede_newton& problem);
    const Batch& batch_like(const Batch& part) const;
    bool differentiate_in_time(double t, const double* x, double h, double* q_t, double* j_t);
    const std::vector<stampede_unknown>& describe_unknowns();
    const Lists<std::uint32_t>& inputs_by_row();
    const Lists<std::uint32_t>& conduction_by_row();
    const std::vector<stampede_drive>& drives_at(double t);
    void save_checkpoint();
    void restore_checkpoint();
    void give_back();
    bool solve_by_solver(const stampede_solver_newton& own, const stampede_newton& problem);
    bool solve_plainly(const stampede_newton& problem);
    [[nodiscard]] bool residual_is_small(const stampede_newton& problem) const;

    Equations* parent_ = nullptr;
    std::vector<std::uint32_t> positions_; ///< of the rows in the parent
    Drive drive_;
    double time_ = 0;
    double stamped_time_ = std::numeric_limits<double>::quiet_NaN();
    std::atomic<bool> committed_ = false;
    bool relaxed_ = false; ///< the last iteration was

    stampede_interpolant outside_ = nullptr;
    void* outside_context_ = nullptr;
    std::vector<std::uint32_t> outside_inputs_, outside_positions_;
    std::vector<std::pair<std::uint32_t, std::uint32_t>> inherited_inputs_; ///< here, and in the parent
    std::vector<double> outside_values_;

    // Made when first asked for.
    std::optional<Projector> projector_;
    std::vector<stampede_unknown> described_;
    std::optional<Lists<std::uint32_t>> inputs_by_row_;
    std::optional<Lists<std::uint32_t>> conduction_;
    std::optional<std::vector<stampede_drive>> drives_;
    std::vector<std::uint32_t> drive_sources_; ///< of the first of `drives_`; the rest have none
    std::optional<Tolerances> saved_accuracy_;
    std::vector<AlignedDoubles> saved_states_;
    std::string name_;
};

} // namespace stampede::core
