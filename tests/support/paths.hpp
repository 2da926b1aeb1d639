#pragma once

#include <filesystem>
#include <string>

namespace stampede::test {

std::filesystem::path source_tree();
std::filesystem::path build_tree();
/// The built `stampede`.
std::filesystem::path program();
/// The folder that holds the built plugins, in devices/, integrators/ and so on.
std::filesystem::path plugin_folder();
/// The folder that holds stampede/abi/ and the C++ layer.
std::filesystem::path sdk_headers();

/// The tools that built this tree.
std::string c_compiler();
std::string cxx_compiler();
std::string cmake();

} // namespace stampede::test
