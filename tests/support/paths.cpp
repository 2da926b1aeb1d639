#include "support/paths.hpp"

namespace stampede::test {

std::filesystem::path source_tree() {
    return SOURCE_TREE;
}

std::filesystem::path build_tree() {
    return BUILD_TREE;
}

std::filesystem::path program() {
    return build_tree() / "bin/stampede";
}

std::filesystem::path plugin_folder() {
    return build_tree() / PLUGIN_DIR;
}

std::filesystem::path sdk_headers() {
    return source_tree() / "sdk/include";
}

std::string c_compiler() {
    return C_COMPILER;
}

std::string cxx_compiler() {
    return CXX_COMPILER;
}

std::string cmake() {
    return CMAKE_PROGRAM;
}

} // namespace stampede::test
