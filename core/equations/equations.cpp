#include "equations/equations.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// A kernel that is too old to say so is taken for sharp if it limits its voltages and allows no bypass.
bool is_sharp(const stampede_kernel& kernel) {
    if (reaches(kernel, &stampede_kernel::read)) return (kernel.flags & STAMPEDE_SHARP) != 0;
    return (kernel.flags & STAMPEDE_NO_BYPASS) != 0 && kernel.memory_count > 0;
}

std::uint32_t flags_of(const Assembly& assembly) {
    std::uint32_t flags = assembly.batches.empty() ? STAMPEDE_IS_LINEAR : 0;
    for (const Batch& batch : assembly.batches) {
        if (batch.kernel.guard_count > 0) flags |= STAMPEDE_HAS_EVENTS;
        if (batch.kernel.record != nullptr) flags |= STAMPEDE_HAS_DELAYS;
        if (batch.kernel.state_count > 0) flags |= STAMPEDE_HAS_STATE;
        if (is_sharp(batch.kernel)) flags |= STAMPEDE_HAS_SHARP_BENDS;
    }
    return flags;
}

} // namespace

Equations::Equations(const Wiring& wires, Context& shared, stampede_system* abi)
    : wiring(wires), context(shared), rows(wires.free), assembly(wires, rows, true, shared),
      inputs(wires, assembly.inputs), factors(assembly, shared, shared.choice_of(STAMPEDE_SOLVER), abi),
      flags_(flags_of(assembly)) {}

Equations::Equations(Equations& parent, std::vector<std::uint32_t> unknowns, stampede_interpolant outside,
                     void* outside_context, stampede_system* abi)
    : wiring(parent.wiring), context(parent.context), rows(std::move(unknowns)),
      assembly(wiring, rows, false, context), inputs(wiring, assembly.inputs),
      factors(assembly, context, Context::default_of(STAMPEDE_SOLVER), abi), flags_(flags_of(assembly)),
      parent_(&parent), drive_(parent.drive_), outside_(outside), outside_context_(outside_context) {
    for (std::size_t k = 0; k < inputs.outside.size(); ++k) {
        const std::uint32_t unknown = inputs.outside_unknowns[k];
        const auto& above = parent.assembly.inputs;
        if (const auto position = parent.position_of(unknown)) {
            outside_inputs_.push_back(inputs.outside[k]);
            outside_positions_.push_back(*position);
        } else if (const auto found = std::find(above.begin(), above.end(), unknown); found != above.end()) {
            inherited_inputs_.emplace_back(inputs.outside[k], found - above.begin());
        }
    }
    outside_values_.resize(outside_inputs_.size());

    for (const std::uint32_t row : rows)
        if (const auto position = parent.position_of(row)) positions_.push_back(*position);
    if (positions_.size() < rows.size()) return; // the rows of held nodes, of which the parent knows nothing
    for (Batch& batch : assembly.batches) batch.copy_from(parent.batch_like(batch));
}

std::optional<std::uint32_t> Equations::position_of(std::uint32_t unknown) const {
    const auto found = std::lower_bound(rows.begin(), rows.end(), unknown);
    if (found == rows.end() || *found != unknown) return {};
    return static_cast<std::uint32_t>(found - rows.begin());
}

std::uint32_t Equations::nature(std::uint32_t column) const {
    const auto& unknowns = wiring.network.unknowns;
    if (column < size()) return unknowns[rows[column]].nature;
    if (column < assembly.first_input()) return STAMPEDE_VOLTAGE;
    const std::uint32_t outer = assembly.inputs[column - assembly.first_input()];
    return outer < unknowns.size() ? unknowns[outer].nature : std::uint32_t{STAMPEDE_CURRENT};
}

std::vector<double> Equations::modes_of(std::uint32_t element) const {
    const auto [batch, member] = assembly.find(element);
    return batch != nullptr ? batch->items_of(batch->modes, member, batch->kernel.guard_count)
                            : std::vector<double>();
}

Batch& Equations::batch_like(const Batch& part) {
    return *std::find_if(assembly.batches.begin(), assembly.batches.end(),
                         [&](const Batch& batch) { return &batch.kernel == &part.kernel; });
}

void Equations::set_drive(const Drive& drive) {
    drive_ = drive;
    inputs.invalidate();
    assembly.invalidate();
}

void Equations::move_to(double t, const double* x) {
    time_ = t;
    if (x != assembly.x.data()) assembly.set_unknowns(x);
    double* values = assembly.x.data() + assembly.first_input();
    inputs.update(drive_, t, values);
    if (parent_ == nullptr) return;
    if (!outside_inputs_.empty()) {
        outside_(outside_context_, t, outside_positions_.data(),
                 static_cast<std::uint32_t>(outside_positions_.size()), outside_values_.data());
        for (std::size_t k = 0; k < outside_inputs_.size(); ++k)
            values[outside_inputs_[k]] = outside_values_[k];
    }
    if (inherited_inputs_.empty()) return;
    parent_->move_to(t, parent_->assembly.x.data());
    for (const auto& [here, there] : inherited_inputs_)
        values[here] = parent_->assembly.x[parent_->assembly.first_input() + there];
}

Assembly::Outcome Equations::renew_tangent(std::uint32_t stamp_flags, double looseness) {
    stamped_time_ = time_;
    return assembly.linearise(stamp_flags | mode_flags(), time_, drive_.scale, bypasses() ? looseness : 0);
}

Assembly::Outcome Equations::stamp_marked(std::uint32_t stamp_flags) {
    stamped_time_ = time_;
    return assembly.stamp_marked(stamp_flags | mode_flags(), time_, drive_.scale, !bypasses());
}

void Equations::renew_guards() {
    assembly.evaluate_guards(mode_flags(), time_, drive_.scale);
}

bool Equations::values_at(double t, const double* x, double* q, double* j) {
    move_to(t, x);
    stamped_time_ = t;
    return assembly.evaluate(mode_flags(), t, drive_.scale, q, j);
}

void Equations::linearise_at(double t, const double* x) {
    move_to(t, x);
    renew_tangent(0, 1);
}

bool Equations::linearise_at(double t, const double* x, double* q, double* j) {
    linearise_at(t, x);
    return assembly.read_tangent(q, j);
}

bool Equations::differentiate_in_time(double t, const double* x, double h, double* q_t, double* j_t) {
    // Second order, from two later points: a first-order error in q_t would show in a stiff unknown.
    const double delta = (t + 1e-3 * h) - t;
    later_q_.resize(size());
    later_j_.resize(size());
    if (!values_at(t + 2 * delta, x, q_t, j_t)) return false;
    for (const auto& [offset, weight] : {std::pair(delta, -4.0), std::pair(0.0, 3.0)}) {
        if (!values_at(t + offset, x, later_q_.data(), later_j_.data())) return false;
        for (std::uint32_t k = 0; k < size(); ++k) {
            q_t[k] += weight * later_q_[k];
            j_t[k] += weight * later_j_[k];
        }
    }
    for (std::uint32_t k = 0; k < size(); ++k) {
        q_t[k] /= -2 * delta;
        j_t[k] /= -2 * delta;
    }
    return true;
}

void Equations::save_states() {
    saved_states_.resize(assembly.batches.size());
    for (std::size_t k = 0; k < saved_states_.size(); ++k) saved_states_[k] = assembly.batches[k].state;
}

void Equations::restore_states() {
    for (std::size_t k = 0; k < saved_states_.size(); ++k) assembly.batches[k].state = saved_states_[k];
    stamped_time_ = std::numeric_limits<double>::quiet_NaN();
    assembly.invalidate();
}

void Equations::copy_states_to_parent() {
    for (const Batch& batch : assembly.batches) {
        Batch& whole = parent_->batch_like(batch);
        batch.copy_state_to(whole, parent_->assembly.stale_blocks(whole));
    }
}

void Equations::copy_modes_from_parent() {
    for (Batch& batch : assembly.batches)
        if (batch.kernel.guard_count > 0) batch.copy_modes_from(parent_->batch_like(batch));
}

} // namespace stampede::core
