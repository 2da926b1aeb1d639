#include "equations/equations.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {

Equations::Equations(const Wiring& wires, Context& shared)
    : stampede_system{}, wiring(wires), context(shared), rows(wires.free),
      assembly(wires, rows, true, shared), inputs(wires, assembly.inputs),
      accuracy(wires, rows, assembly, shared.options),
      matrix(assembly, shared, shared.choice_of(STAMPEDE_SOLVER), *this) {
    finish_construction();
}

Equations::Equations(Equations& parent, std::vector<std::uint32_t> unknowns_wanted,
                     stampede_interpolant outside, void* outside_context)
    : stampede_system{}, wiring(parent.wiring), context(parent.context), rows(std::move(unknowns_wanted)),
      assembly(wiring, rows, false, context), inputs(wiring, assembly.inputs),
      accuracy(wiring, rows, assembly, context.options),
      matrix(assembly, context, Context::default_of(STAMPEDE_SOLVER), *this), parent_(&parent),
      drive_(parent.drive_), outside_(outside), outside_context_(outside_context) {
    finish_construction();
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
    accuracy.copy_from(parent.accuracy, positions_, assembly);
}

void Equations::finish_construction() {
    unknown_count = assembly.size();
    input_count = static_cast<std::uint32_t>(assembly.inputs.size());
    flags = assembly.batches.empty() ? STAMPEDE_IS_LINEAR : 0;
    for (const Batch& batch : assembly.batches) {
        if (batch.kernel.guard_count > 0) flags |= STAMPEDE_HAS_EVENTS;
        if (batch.kernel.record != nullptr) flags |= STAMPEDE_HAS_DELAYS;
        if (batch.kernel.state_count > 0) flags |= STAMPEDE_HAS_STATE;
        if ((batch.kernel.flags & STAMPEDE_NO_BYPASS) != 0 && batch.kernel.memory_count > 0)
            flags |= STAMPEDE_HAS_SHARP_BENDS;
    }
    for (auto* scratch : {&update, &currents, &charges}) scratch->resize(unknown_count);
    fill_table();
    fill_structure_table();
}

std::optional<std::uint32_t> Equations::position_of(std::uint32_t unknown) const {
    const auto found = std::lower_bound(rows.begin(), rows.end(), unknown);
    if (found == rows.end() || *found != unknown) return {};
    return static_cast<std::uint32_t>(found - rows.begin());
}

const Batch& Equations::batch_like(const Batch& part) const {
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

void Equations::renew_guards() {
    assembly.evaluate_guards(mode_flags(), time_, drive_.scale);
}

bool Equations::values_at(double t, const double* x, double* q, double* j) {
    move_to(t, x);
    stamped_time_ = t;
    return assembly.evaluate(mode_flags(), t, drive_.scale, q, j);
}

bool Equations::linearise_at(double t, const double* x, double* q, double* j) {
    move_to(t, x);
    renew_tangent(0, 1);
    return assembly.read_tangent(q, j);
}

bool Equations::differentiate_in_time(double t, const double* x, double h, double* q_t, double* j_t) {
    // Second order, from two later points: a first-order error in q_t would show in a stiff unknown.
    const double delta = (t + 1e-3 * h) - t;
    if (!values_at(t + 2 * delta, x, q_t, j_t)) return false;
    for (const auto& [offset, weight] : {std::pair(delta, -4.0), std::pair(0.0, 3.0)}) {
        if (!values_at(t + offset, x, charges.data(), currents.data())) return false;
        for (std::uint32_t k = 0; k < unknown_count; ++k) {
            q_t[k] += weight * charges[k];
            j_t[k] += weight * currents[k];
        }
    }
    for (std::uint32_t k = 0; k < unknown_count; ++k) {
        q_t[k] /= -2 * delta;
        j_t[k] /= -2 * delta;
    }
    return true;
}

void Equations::commit_at(double t, const double* x) {
    if (has(STAMPEDE_HAS_STATE)) {
        // The last evaluation serves if it was near enough, which spares one in every step.
        constexpr double near = 10;
        assembly.for_rows([&](std::size_t first, std::size_t end) {
            for (std::size_t k = first; k < end; ++k) charges[k] = x[k] - assembly.x[k];
        });
        if (t != stamped_time_ || accuracy.norm(charges.data(), x) > near) {
            move_to(t, x);
            renew_tangent(0, 1);
        }
        assembly.commit();
    }
    accuracy.commit(assembly, t, x);
    for (Equations* system = this; system != nullptr; system = system->parent_)
        system->committed_.store(true, std::memory_order_relaxed);
}

void Equations::save_checkpoint() {
    saved_accuracy_ = accuracy;
    saved_states_.resize(assembly.batches.size());
    for (std::size_t k = 0; k < saved_states_.size(); ++k) saved_states_[k] = assembly.batches[k].state;
}

void Equations::restore_checkpoint() {
    if (!saved_accuracy_) throw SimulationError("a plugin rolled a system back that has no checkpoint");
    accuracy = *saved_accuracy_;
    for (std::size_t k = 0; k < saved_states_.size(); ++k) assembly.batches[k].state = saved_states_[k];
    stamped_time_ = std::numeric_limits<double>::quiet_NaN();
    assembly.invalidate();
}

void Equations::give_back() {
    if (parent_ == nullptr) return;
    accuracy.copy_to(parent_->accuracy, positions_);
    for (const Batch& batch : assembly.batches) {
        auto& whole = const_cast<Batch&>(parent_->batch_like(batch));
        batch.copy_state_to(whole, parent_->assembly.stale_blocks(whole));
    }
}

void Equations::copy_modes_from_parent() {
    for (Batch& batch : assembly.batches)
        if (batch.kernel.guard_count > 0) batch.copy_modes_from(parent_->batch_like(batch));
}

const std::vector<stampede_unknown>& Equations::describe_unknowns() {
    if (!described_.empty()) return described_;
    for (std::uint32_t k = 0; k < unknown_count; ++k) {
        const std::uint32_t outermost =
            parent_ != nullptr ? parent_->describe_unknowns()[positions_[k]].index : k;
        // A subsystem may be asked before it has a tangent of its own.
        const std::uint32_t kind =
            parent_ != nullptr ? parent_->described_[positions_[k]].kind : std::uint32_t{STAMPEDE_ALGEBRAIC};
        described_.push_back(
            {wiring.network.unknowns[rows[k]].nature, kind, wiring.network.scope(rows[k]), outermost});
    }
    if (parent_ != nullptr) return described_;
    for (std::size_t k = 0; k < matrix.places.size(); ++k)
        if (assembly.tangent[matrix.places[k]].c != 0)
            described_[matrix.pattern.items[k]].kind = STAMPEDE_DIFFERENTIAL;
    for (std::uint32_t k = 0; k < unknown_count; ++k)
        if (wiring.index_2[rows[k]] != 0) described_[k].kind = STAMPEDE_INDEX_2;
    return described_;
}

const Lists<std::uint32_t>& Equations::inputs_by_row() {
    if (inputs_by_row_) return *inputs_by_row_;
    inputs_by_row_.emplace();
    for (std::uint32_t row = 0; row < unknown_count; ++row) {
        for (const std::uint32_t column : assembly.columns[row]) {
            if (column < assembly.first_input()) continue;
            inputs_by_row_->items.push_back(column - assembly.first_input());
        }
        inputs_by_row_->end_list();
    }
    return *inputs_by_row_;
}

const Lists<std::uint32_t>& Equations::conduction_by_row() {
    if (conduction_) return *conduction_;
    conduction_.emplace();
    const std::vector<std::uint8_t> conducts = assembly.conducting_entries();
    for (std::uint32_t row = 0; row < unknown_count; ++row) {
        for (std::uint32_t k = matrix.pattern.starts[row]; k < matrix.pattern.starts[row + 1]; ++k)
            if (conducts[matrix.places[k]] != 0) conduction_->items.push_back(matrix.pattern.items[k]);
        conduction_->end_list();
    }
    return *conduction_;
}

const std::vector<stampede_drive>& Equations::drives_at(double t) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    constexpr stampede_limits none{infinity, infinity};
    if (!drives_) {
        drives_.emplace();
        const auto add = [&](std::uint32_t row, std::uint32_t input, std::uint32_t source) {
            drives_->push_back({row, input, none});
            drive_sources_.push_back(source);
        };
        std::vector<std::uint32_t> sources(input_count, STAMPEDE_NONE);
        for (const auto& from : inputs.varying) sources[from.input] = from.source;
        for (std::uint32_t row = 0; row < unknown_count; ++row)
            for (const std::uint32_t input : inputs_by_row()[row])
                if (sources[input] != STAMPEDE_NONE) add(row, input, sources[input]);
        for (const std::uint32_t source : wiring.loose_sources) add(STAMPEDE_NONE, STAMPEDE_NONE, source);
        for (const Batch& batch : assembly.batches)
            if ((batch.kernel.flags & STAMPEDE_TIME_DEPENDENT) != 0)
                for (const std::uint32_t row : batch.unknowns)
                    if (row < unknown_count) drives_->push_back({row, STAMPEDE_NONE, none});
    }
    for (std::size_t k = 0; k < drive_sources_.size(); ++k) {
        const bool as_before = k > 0 && drive_sources_[k] == drive_sources_[k - 1];
        (*drives_)[k].limits = as_before ? (*drives_)[k - 1].limits : none;
        if (!as_before) inputs.restrict((*drives_)[k].limits, drive_sources_[k], t);
    }
    return *drives_;
}

stampede_limits Equations::limits_at(double t) const {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    stampede_limits result{infinity, infinity};
    for (const auto& from : inputs.varying) inputs.restrict(result, from.source, t);
    for (const std::uint32_t source : wiring.loose_sources) inputs.restrict(result, source, t);
    return result;
}

} // namespace stampede::core
