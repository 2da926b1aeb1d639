#pragma once

#include "circuit/options.hpp"
#include "host/hosted_plugin.hpp"

#include <set>

namespace stampede::core {

/// What the plugins and equations of one analysis share: a host, with a circuit's options.
class Context final : public Host {
public:
    Context(Catalogue& plugins, Options settings, Reporter report, Statistics& counts, unsigned thread_count)
        : Host(plugins, std::move(report), counts, thread_count), options(std::move(settings)) {}

    Options options;
    /// The devices whose alarm has been told.
    std::set<std::string> alarmed;

    [[nodiscard]] Choice choice_of(std::uint32_t kind) const override {
        for (const Choosable& choosable : choosables)
            if (choosable.kind == kind && options.*choosable.choice) return options.*choosable.choice;
        return default_of(kind);
    }
    [[nodiscard]] double option(std::string_view name) const override { return option_value(options, name); }
};

} // namespace stampede::core
