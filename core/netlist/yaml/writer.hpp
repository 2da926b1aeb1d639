#pragma once

#include "netlist/description.hpp"

namespace stampede::core::netlist {

/// A linked description as one YAML file that is to lie in `folder`. What was never linked is left out.
std::string write_yaml(const Description& description, const std::filesystem::path& folder);

} // namespace stampede::core::netlist
