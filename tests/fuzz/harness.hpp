#pragma once

#include <string>

namespace stampede::fuzz {

/// Decodes, reads and flattens the bytes as a file of this name. Anything but an InputError is a finding; so
/// is a circuit that is accepted, but is refused or has other devices once it is written as YAML.
void try_circuit(const char* file_name, std::string bytes);

} // namespace stampede::fuzz
