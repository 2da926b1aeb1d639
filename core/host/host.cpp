#include "host/host.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace stampede::core {

Host::Host(Catalogue& plugins, Reporter report, Statistics& counts, unsigned thread_count)
    : catalogue(plugins), reporter(std::move(report)), statistics(counts),
      threads(std::max(thread_count, 1U)), loops(threads) {}

Choice Host::default_of(std::uint32_t kind) {
    switch (kind) {
    case STAMPEDE_INTEGRATOR: return Choice::parse(STAMPEDE_DEFAULT_METHOD);
    case STAMPEDE_CONTROLLER: return Choice::parse(STAMPEDE_DEFAULT_CONTROLLER);
    case STAMPEDE_SOLVER: return Choice::parse(STAMPEDE_DEFAULT_SOLVER);
    default: return {};
    }
}

PluginPtr Host::require(std::uint32_t kind, const Choice& choice) {
    const std::lock_guard lock(mutex_);
    PluginPtr& found = found_[{kind, choice.name}];
    if (!found) found = catalogue.require(kind, choice.name, choice.where);
    return found;
}

void Host::set_statistic(const std::string& name, double value) {
    const std::lock_guard lock(mutex_);
    // A method with an iteration of its own adds to the core's count.
    if (name == "newton_iterations")
        statistics.newton_iterations += static_cast<std::uint64_t>(value);
    else
        statistics.extra[name] = value;
}

void Host::record_error(std::string text) {
    const std::lock_guard lock(mutex_);
    if (!failed_.exchange(true)) error_ = std::move(text);
}

void Host::record_exception() noexcept {
    const std::lock_guard lock(mutex_);
    if (!failed_.exchange(true)) exception_ = std::current_exception();
}

void Host::raise(stampede_status status, std::string_view plugin) {
    const std::lock_guard lock(mutex_);
    failed_ = false;
    if (exception_) std::rethrow_exception(std::exchange(exception_, nullptr));
    std::string text = std::exchange(error_, {});
    if (text.empty()) text = fmt::format("the plugin {} failed and gave no reason", plugin);
    if (status == STAMPEDE_REFUSED) throw InputError(text);
    throw SimulationError(text);
}

} // namespace stampede::core
