#include "solve/system.hpp"

#include <algorithm>
#include <functional>

namespace stampede::core {
namespace {

/// The state of the last evaluation is accepted if that was within this many tolerances of the solution,
/// which spares an evaluation in every step.
constexpr double near = 10;

std::vector<std::uint32_t> rows_at(const Equations& whole, std::span<const std::uint32_t> positions) {
    if (std::adjacent_find(positions.begin(), positions.end(), std::greater_equal()) != positions.end() ||
        (!positions.empty() && positions.back() >= whole.size()))
        throw SimulationError("a plugin asked for a subsystem whose unknowns do not rise or do not exist");
    std::vector<std::uint32_t> rows(positions.size());
    std::transform(positions.begin(), positions.end(), rows.begin(),
                   [&](std::uint32_t k) { return whole.rows[k]; });
    return rows;
}

} // namespace

System::System(const Wiring& wiring, Context& context)
    : stampede_system{}, equations_(wiring, context, this), structure_(equations_, nullptr),
      bends_(equations_), tolerances_(equations_, bends_, &structure_), bypass_(equations_, bends_),
      rounding_(equations_, tolerances_), newton_(equations_, bends_, tolerances_, bypass_, rounding_),
      pace_(equations_, bends_, structure_) {
    fill_table();
}

System::System(System& parent, std::span<const std::uint32_t> positions, stampede_interpolant outside,
               void* outside_context)
    : stampede_system{}, parent_(&parent),
      equations_(parent.equations_, rows_at(parent.equations_, positions), outside, outside_context, this),
      structure_(equations_, &parent.structure_), bends_(equations_),
      tolerances_(equations_, bends_, nullptr), bypass_(equations_, bends_),
      rounding_(equations_, tolerances_), newton_(equations_, bends_, tolerances_, bypass_, rounding_),
      pace_(equations_, bends_, structure_) {
    fill_table();
    tolerances_.copy_from(parent.tolerances_, positions);
    bypass_.copy_from(parent.bypass_);
    bypass_.renew(tolerances_);
    pace_.copy_bound(parent.pace_);
}

void System::allow_for_rounding(double step) {
    if (!newton_.was_relaxed()) rounding_.allow(1 / step);
}

void System::commit_at(double t, const double* x) {
    if (equations_.has(STAMPEDE_HAS_STATE)) {
        Assembly& assembly = equations_.assembly;
        distances_.resize(unknown_count);
        assembly.for_rows([&](std::size_t first, std::size_t end) {
            for (std::size_t k = first; k < end; ++k) distances_[k] = x[k] - assembly.x[k];
        });
        if (t != equations_.stamped_time() || tolerances_.norm(distances_.data(), x) > near)
            equations_.linearise_at(t, x);
        assembly.commit();
    }
    commit_tolerances(t, x);
    for (System* system = this; system != nullptr; system = system->parent_)
        system->committed_.store(true, std::memory_order_relaxed);
}

void System::commit_tolerances(double t, const double* x) {
    pace_.commit(t, x, tolerances_);
    tolerances_.commit(t, x);
    bypass_.renew(tolerances_);
}

void System::save_checkpoint() {
    saved_tolerances_ = tolerances_;
    equations_.save_states();
}

void System::restore_checkpoint() {
    if (!saved_tolerances_) throw SimulationError("a plugin rolled a system back that has no checkpoint");
    tolerances_ = *saved_tolerances_;
    equations_.restore_states();
}

void System::give_back() {
    if (parent_ == nullptr) return;
    tolerances_.copy_to(parent_->tolerances_, equations_.positions());
    parent_->bypass_.copy_from(bypass_);
    parent_->rounding_.copy_from(rounding_);
    equations_.copy_states_to_parent();
}

} // namespace stampede::core
