#pragma once

#include "netlist/reader.hpp"

#include <optional>

namespace stampede::core::netlist {

/// The keys of a device that are none of its parameters.
constexpr const char* device_keys = "type model subcircuit nodes multiplier params repeat if";

/// A scalar, a list or a map. All scalars are text: YAML's booleans and numbers are not told apart.
struct YamlNode {
    Argument::Shape shape = Argument::Shape::scalar;
    std::string key;  ///< within a map, in lower case
    std::string text; ///< of a scalar, as written; empty if there is none
    Location key_where, where;
    std::vector<YamlNode> items;
};

/// Parses a file, with aliases and merge keys resolved and repeated keys refused. The entries of the
/// top-level `devices` are not kept, as there may be millions: each goes to `on_device` as soon as it is
/// complete.
YamlNode parse_yaml(Reader& reader, const Source& source,
                    const std::function<void(const YamlNode&)>& on_device);

} // namespace stampede::core::netlist
