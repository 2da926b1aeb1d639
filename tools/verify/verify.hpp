// The conformance checks of `stampede verify`.
#pragma once

#include "host/catalogue.hpp"

namespace stampede::core {

struct Verdict {
    std::string check;
    bool passed = false;
    std::string detail; ///< what was measured; or what is wrong, and where to look
};

/// Runs every check that fits the plugin's kind. A device or an analysis is tried in `circuit` if that is not
/// empty, or else in its own example. The plugin is added to the catalogue.
std::vector<Verdict> verify(const PluginPtr& plugin, Catalogue& catalogue,
                            const std::filesystem::path& circuit = {});

} // namespace stampede::core
