#pragma once

#include "netlist/yaml/document.hpp"

namespace stampede::core::netlist {

/// yaml-cpp reads about 4 MB a second, and programs write circuits of 100 MB. Nearly all of such a file is
/// lines like "  r1: {type: resistor, nodes: [a, b], r: 1k}" under `devices`. This passes on those that the
/// section begins with, and returns the text with these lines left empty; or nothing, if there are none. It
/// stops at the first line that is not as simple as that, and so leaves every doubt and every error to
/// yaml-cpp.
std::optional<std::string> take_short_lines(std::string_view text, const std::string* file,
                                            const std::function<void(const YamlNode&)>& on_device);

} // namespace stampede::core::netlist
