#pragma once

#include "equations/factorizations.hpp"
#include "equations/inputs.hpp"

namespace stampede::core {

/// Evaluates q, j, C and G for some of a network's unknowns, and factors them. It decides nothing: tolerances
/// and iterations belong to System.
class Equations {
public:
    /// Of all the wiring's free unknowns. A solver is handed `abi`, which only factoring needs.
    Equations(const Wiring& wires, Context& shared, stampede_system* abi = nullptr);
    /// Of any rows. `outside` is asked for the other unknowns by their positions in `parent`.
    Equations(Equations& parent, std::vector<std::uint32_t> unknowns, stampede_interpolant outside,
              void* outside_context, stampede_system* abi = nullptr);
    Equations(const Equations&) = delete;
    Equations& operator=(const Equations&) = delete;

    const Wiring& wiring;
    Context& context;
    const std::vector<std::uint32_t> rows; ///< the network's unknowns, rising
    Assembly assembly;
    Inputs inputs;
    Factorizations factors;

    [[nodiscard]] std::uint32_t size() const { return assembly.size(); }
    /// Those of stampede_system.
    [[nodiscard]] std::uint32_t flags() const { return flags_; }
    [[nodiscard]] bool has(std::uint32_t flag) const { return (flags_ & flag) != 0; }
    /// The position here of one of the network's unknowns.
    [[nodiscard]] std::optional<std::uint32_t> position_of(std::uint32_t unknown) const;
    /// Of the rows in the parent, as far as it has them.
    [[nodiscard]] std::span<const std::uint32_t> positions() const { return positions_; }
    [[nodiscard]] std::string name(std::uint32_t unknown) const { return wiring.network.name(rows[unknown]); }
    /// Of an unknown or an input. A source counts as a current.
    [[nodiscard]] std::uint32_t nature(std::uint32_t column) const;
    /// vntol or abstol, by that.
    [[nodiscard]] double absolute_tolerance(std::uint32_t column) const {
        return nature(column) == STAMPEDE_VOLTAGE ? context.options.vntol : context.options.abstol;
    }

    /// Those in force of one of the network's elements.
    [[nodiscard]] std::vector<double> modes_of(std::uint32_t element) const;

    [[nodiscard]] const Drive& drive() const { return drive_; }
    /// Also to be called when a source's dc value has changed.
    void set_drive(const Drive& drive);
    [[nodiscard]] bool bypasses() const { return context.options.bypass && !drive_.steady; }

    /// Makes (t, x) the point of evaluation, with its inputs.
    void move_to(double t, const double* x);
    [[nodiscard]] double time() const { return time_; }
    /// Brings the tangent to the point of evaluation; see Assembly::linearise.
    Assembly::Outcome renew_tangent(std::uint32_t stamp_flags, double looseness);
    /// Its middle part alone; see Assembly::stamp_marked.
    Assembly::Outcome stamp_marked(std::uint32_t stamp_flags);
    /// Renews the guards at the point of evaluation.
    void renew_guards();
    /// Of the last evaluation, whose state a commit would accept; NaN if there is none.
    [[nodiscard]] double stamped_time() const { return stamped_time_; }

    bool values_at(double t, const double* x, double* q, double* j);
    /// Renews the tangent, and gives q and j on it.
    bool linearise_at(double t, const double* x, double* q, double* j);
    void linearise_at(double t, const double* x);
    bool differentiate_in_time(double t, const double* x, double h, double* q_t, double* j_t);

    void save_states();
    void restore_states();
    void copy_states_to_parent();
    void copy_modes_from_parent();

private:
    [[nodiscard]] std::uint32_t mode_flags() const {
        return drive_.steady ? std::uint32_t{STAMPEDE_STEADY} : 0;
    }
    [[nodiscard]] Batch& batch_like(const Batch& part);

    std::uint32_t flags_;
    Equations* parent_ = nullptr;
    std::vector<std::uint32_t> positions_;
    Drive drive_;
    double time_ = 0;
    double stamped_time_ = std::numeric_limits<double>::quiet_NaN();

    stampede_interpolant outside_ = nullptr;
    void* outside_context_ = nullptr;
    std::vector<std::uint32_t> outside_inputs_, outside_positions_;
    std::vector<std::pair<std::uint32_t, std::uint32_t>> inherited_inputs_; ///< here, and in the parent
    std::vector<double> outside_values_;

    std::vector<double> later_q_, later_j_;
    std::vector<AlignedDoubles> saved_states_;
};

} // namespace stampede::core
