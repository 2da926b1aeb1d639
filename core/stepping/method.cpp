#include "stepping/method.hpp"

#include <cmath>
#include <numeric>

namespace stampede::core {

Method::Method(BuiltCircuit& circuit)
    : circuit_(circuit), plugin_(circuit.equations.context, STAMPEDE_INTEGRATOR,
                                 circuit.equations.context.choice_of(STAMPEDE_INTEGRATOR)),
      table_(plugin_.table<stampede_integrator>()), all_unknowns_(circuit.x.size()) {
    std::iota(all_unknowns_.begin(), all_unknowns_.end(), 0);
}

void Method::start(const stampede_transient& settings) {
    plugin_.check(table_.start(plugin_.self(), circuit_.system.abi(), &settings));
}

void Method::restart(double t, std::uint32_t cause) {
    plugin_.check(table_.restart(plugin_.self(), t, circuit_.x.data(), cause));
    circuit_.system.take_commit_mark();
    const bool owned = owns_breakpoints_;
    owns_breakpoints_ = table_.owns_breakpoints != nullptr && table_.owns_breakpoints(plugin_.self()) != 0;
    // It has handed the run to another method.
    if (owns_breakpoints_ != owned) commits_itself_ = false;
}

double Method::adjust(double end) const {
    return table_.adjust_step != nullptr ? std::min(end, table_.adjust_step(plugin_.self(), end)) : end;
}

bool Method::try_step(stampede_step& step) const {
    return plugin_.check(table_.try_step(plugin_.self(), &step)) && !std::isnan(step.error);
}

Piece Method::piece(double begin, const stampede_step& step) const {
    return {begin, step.end, {step.inner_times, step.inner_count}, table_.interpolate, plugin_.self()};
}

void Method::reject() const {
    circuit_.equations.context.statistics.rejected_steps += 1;
    plugin_.check(table_.reject(plugin_.self()));
}

void Method::accept(double end, bool wants_x) {
    // A method that commits for itself may have steps that cost less than reading all of x.
    const bool reads = wants_x || !commits_itself_;
    if (reads) read_x(end);
    plugin_.check(table_.accept(plugin_.self()));
    circuit_.equations.context.statistics.steps += 1;
    commits_itself_ = circuit_.system.take_commit_mark();
    unread_time_ = reads ? std::nullopt : std::optional(end);
    if (commits_itself_ || !reads) return;
    circuit_.system.commit_at(end, circuit_.x.data());
    circuit_.system.take_commit_mark();
}

void Method::catch_up() {
    if (unread_time_) read_x(*unread_time_);
    unread_time_.reset();
}

void Method::read_x(double t) {
    table_.interpolate(plugin_.self(), t, all_unknowns_.data(), circuit_.equations.size(), circuit_.x.data());
}

} // namespace stampede::core
