// What plugins declare about themselves, set out for people.
#pragma once

#include "host/catalogue.hpp"

namespace stampede::core {

enum class Markup { terminal, markdown };

/// The first line of its help.
std::string summary_of(const Plugin& plugin);

std::string plugin_page(const Plugin& plugin, Markup markup);

/// The options of a run.
std::string options_page(Markup markup);

} // namespace stampede::core
