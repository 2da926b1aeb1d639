#include "host/hosted_plugin.hpp"

#include <stampede/abi/solver.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace stampede::core {

HostedPlugin::HostedPlugin(Host& host, std::uint32_t kind, const Choice& choice)
    : stampede_host{}, host_(host), plugin_(host.require(kind, choice)), where_(choice.where),
      values_(bind_settings(plugin_->parameters(), choice, store_)) {
    start(values_.data());
}

HostedPlugin::HostedPlugin(Host& host, PluginPtr plugin, const stampede_value* values, const Location& where)
    : stampede_host{}, host_(host), plugin_(std::move(plugin)), where_(where) {
    start(values);
}

HostedPlugin::~HostedPlugin() {
    if (created_) plugin_->descriptor->destroy(self_);
}

std::string HostedPlugin::name_with_helpers() const {
    std::string helpers;
    for (const auto& child : children_)
        if (child->plugin_->descriptor->kind == plugin_->descriptor->kind)
            helpers += fmt::format("{}{}", helpers.empty() ? "" : ", ", child->plugin_->name());
    return helpers.empty() ? std::string(plugin_->name())
                           : fmt::format("{} (using {})", plugin_->name(), helpers);
}

void HostedPlugin::start(const stampede_value* values) {
    size = sizeof(stampede_host);
    threads = host_.threads;
    report = [](const stampede_host* host, std::uint32_t severity, const char* text) {
        host_of(host).guarded([&] { of(host).tell(severity, text); });
    };
    option = [](const stampede_host* host, const char* name) { return host_of(host).option(name); };
    set_statistic = [](const stampede_host* host, const char* name, double value) {
        host_of(host).guarded([&] { host_of(host).set_statistic(name, value); });
    };
    create = [](const stampede_host* host, std::uint32_t kind, const char* choice, stampede_instance* out) {
        return host_of(host).guarded([&] { *out = of(host).make_child(kind, choice); });
    };
    destroy = [](const stampede_host* host, stampede_instance instance) {
        auto& children = of(host).children_;
        const auto child = std::find_if(children.begin(), children.end(), [&](const auto& candidate) {
            return candidate->self_ == instance.self && candidate->plugin_->descriptor == instance.descriptor;
        });
        if (child != children.end()) children.erase(child);
    };
    parallel_for = [](const stampede_host* host, std::uint32_t count, void (*task)(void*, std::uint32_t),
                      void* context) {
        // Each thread begins with the task of its own number, and then takes whichever is next.
        const std::uint32_t starters = std::min(count, host->threads);
        std::atomic<std::uint32_t> next = starters;
        host_of(host).loops.in_pieces(starters, 1, [&](std::size_t first, std::size_t end) {
            for (std::size_t k = first; k < end; ++k) task(context, k);
            if (starters == count) return;
            for (std::uint32_t k = next++; k < count; k = next++) task(context, k);
        });
    };
    extension = [](const stampede_host* host, const char* id) {
        const auto& offered = host_of(host).extensions;
        const auto found = offered.find(std::string_view(id));
        return found != offered.end() ? found->second : nullptr;
    };
    check(plugin_->descriptor->create(this, values, &self_));
    created_ = true;
}

void HostedPlugin::tell(std::uint32_t severity, const char* text) {
    const std::string message =
        located(where_, instance_.empty() ? fmt::format("{}: {}", plugin_->name(), text)
                                          : fmt::format("{} ({}): {}", instance_, plugin_->name(), text));
    if (severity >= STAMPEDE_ERROR) return host_.record_error(message);

    // A subcircuit used a thousand times has one fault, not a thousand.
    const std::lock_guard lock(mutex_);
    std::string gist = located(where_, text);
    if (std::find(told_.begin(), told_.end(), gist) != told_.end()) return;
    if (told_.size() < 100) told_.push_back(std::move(gist));
    if (host_.reporter)
        host_.reporter(severity == STAMPEDE_NOTE ? Severity::note : Severity::warning, message);
}

stampede_instance HostedPlugin::make_child(std::uint32_t kind, const char* choice) {
    constexpr int deepest = 16;
    const Choice chosen = choice != nullptr ? Choice::parse(choice, where_) : host_.choice_of(kind);
    if (!chosen) return {};
    // The user's partitioner serves the solver, if that takes one.
    if (choice == nullptr && kind == STAMPEDE_PARTITIONER &&
        plugin_->descriptor->kind == STAMPEDE_INTEGRATOR) {
        const PluginPtr solver = host_.require(STAMPEDE_SOLVER, host_.choice_of(STAMPEDE_SOLVER));
        if ((solver->table<stampede_solver>().flags & STAMPEDE_TAKES_PARTITIONER) != 0) return {};
    }
    if (depth_ >= deepest)
        throw InputError(where_,
                         fmt::format("{} and {} make each other without end", plugin_->name(), chosen.name));
    auto child = std::make_unique<HostedPlugin>(host_, kind, chosen);
    child->depth_ = depth_ + 1;
    const stampede_instance instance{child->plugin_->descriptor, child->self_};
    children_.push_back(std::move(child));
    return instance;
}

} // namespace stampede::core
