#pragma once

#include "support/catch.hpp"
#include "support/simulate.hpp"

namespace stampede::test {

/// Runs a command that must succeed.
inline void run_tool(const Words& command, const std::filesystem::path& folder = {}) {
    const Outcome outcome = execute(command, folder);
    INFO(outcome.out << outcome.err);
    REQUIRE(outcome.status == 0);
}

/// Compiles the integrator "plain" against the ABI's headers alone, with one macro defined.
inline std::filesystem::path compile_plain(const std::filesystem::path& library,
                                           const std::string& macro = "SOUND") {
    run_tool({c_compiler(), "-std=c11", "-pedantic-errors", "-shared", "-fPIC", "-D" + macro, "-I",
              sdk_headers(), source_tree() / "tests/plugins/fixtures/plain.c", "-o", library});
    return library;
}

/// The device "cubic", alone in its folder.
inline std::filesystem::path cubic_library() {
    return build_tree() / "tests/plugins/cubic/cubic.so";
}

/// 8 A into the device, which gives 2 V.
inline std::string cubic_circuit(const std::string& fault) {
    return "devices:\n"
           "  I1: {type: isource, nodes: [0, a], dc: 8}\n"
           "  Y1: {type: cubic, nodes: [a, 0], fault: " +
           fault +
           "}\n"
           "  R1: {type: resistor, nodes: [a, 0], r: 1meg}\n"
           "analyses: [op: {}]\n";
}

} // namespace stampede::test
