#include "plugins/libraries.hpp"

#include <algorithm>
#include <cmath>

using namespace stampede::test;
namespace fs = std::filesystem;

namespace {

void check_caught(const Outcome& outcome, const std::string& check, const std::string& complaint) {
    INFO(outcome.out << outcome.err);
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.out, ContainsSubstring("FAILED  " + check) && ContainsSubstring(complaint));
}

std::string without_spaces(std::string text) {
    std::erase_if(text, [](char c) { return c == ' ' || c == '\n'; });
    return text;
}

} // namespace

TEST_CASE("Every shipped plugin passes verify") {
    int count = 0;
    for (const auto& entry : fs::recursive_directory_iterator(plugin_folder())) {
        if (entry.path().extension() != ".so") continue;
        const auto outcome = run_stampede({"verify", entry.path()});
        INFO(entry.path() << "\n" << outcome.out << outcome.err);
        CHECK(outcome.status == 0);
        ++count;
    }
    CHECK(count > 0);
}

TEST_CASE("The examples of the transistors and the diode reach all their kernels") {
    for (const auto& [device, kernels] :
         {std::pair{"diode", "2"}, {"mos1", "3"}, {"bjt", "4"}, {"vdmos", "3"}}) {
        const auto outcome =
            run_stampede({"verify", plugin_folder() / "devices" / (std::string(device) + ".so")});
        CHECK_THAT(outcome.out, ContainsSubstring(std::string("kernels: ") + kernels));
    }
}

TEST_CASE("verify catches a faulty device") {
    const Scratch folder;
    const auto verify = [&](const std::string& fault) {
        return run_stampede(
            {"verify", cubic_library(), "--circuit", folder.write("a.yaml", cubic_circuit(fault))});
    };
    CHECK(verify("none").status == 0);
    check_caught(verify("jacobian"), "jacobians", "G[plus, plus]");
    check_caught(verify("state"), "stamping", "changes state");
    check_caught(verify("leak"), "balance", "column of plus");
    check_caught(verify("nan"), "building", "NaN");
}

TEST_CASE("verify catches a faulty integrator") {
    const Scratch folder;
    const auto verify = [&](const std::string& macro) {
        return run_stampede({"verify", compile_plain(folder / "plain.so", macro)});
    };
    CHECK(verify("SOUND").status == 0);
    check_caught(verify("ORDER=2"), "order", "order 2 is due");
    check_caught(verify("ERROR_SCALE=1e-4"), "error estimate", "too low");
}

TEST_CASE("A new plugin of each kind builds against an installed SDK, passes verify and runs") {
    const Scratch folder;
    run_tool({cmake(), "--install", build_tree(), "--prefix", folder / "installed"});
    const auto stampede = folder / "installed/bin/stampede";
    std::string projects =
        "cmake_minimum_required(VERSION 3.21)\nproject(all_kinds C CXX)\nenable_testing()\n";
    for (const std::string kind :
         {"device", "integrator", "controller", "partitioner", "solver", "analysis", "writer"}) {
        run_tool({stampede, "new", kind, "my_" + kind}, folder.path());
        projects += "add_subdirectory(my_" + kind + ")\n";
    }
    projects += "add_subdirectory(installed/share/stampede/examples/photodiode)\n";
    projects += "add_subdirectory(installed/share/stampede/examples/thermistor)\n";
    folder.write("CMakeLists.txt", projects);

    // Another compiler than the core's, where there is one. It must optimise: only then does alignment tell.
    Words configure{cmake(),
                    "-S",
                    ".",
                    "-B",
                    "build",
                    "-DCMAKE_BUILD_TYPE=Release",
                    "-DCMAKE_PREFIX_PATH=" + (folder / "installed").string()};
    if (execute({"sh", "-c", "command -v clang++"}).status == 0)
        configure.insert(configure.end(), {"-DCMAKE_C_COMPILER=clang", "-DCMAKE_CXX_COMPILER=clang++"});
    else
        WARN("clang is not installed, so the default compiler builds the plugins");
    run_tool(configure, folder.path());
    run_tool({cmake(), "--build", "build", "-j", "2"}, folder.path());
    run_tool({fs::path(cmake()).replace_filename("ctest"), "--output-on-failure", "--no-tests=error"},
             folder / "build");

    const std::string rc = "rc\nR1 a 0 1k\nC1 a 0 1u ic=1\n.tran 10u 1m uic\n";
    const auto decay =
        simulate(rc, {"--plugin-path", folder / "build/my_integrator", "--method", "my_integrator"});
    CHECK_THAT(decay.plot().last("v(a)"), WithinRel(std::exp(-1), 1e-3));

    // A library in the user's folder needs no option, and is compared with the rest.
    fs::create_directories(folder / "data/stampede/plugins");
    fs::copy(folder / "build/my_integrator/my_integrator.so", folder / "data/stampede/plugins");
    const auto compared = execute({stampede, "compare", folder.write("rc.cir", rc), "--reltol", "1e-3"},
                                  folder.path(), {"XDG_DATA_HOME=" + (folder / "data").string()});
    CHECK_THAT(compared.out, ContainsSubstring("\n  my_integrator ") && ContainsSubstring("\n  bdf "));

    // With no load, a photodiode gives vt log(1 + light / is).
    const auto lit =
        simulate_yaml("devices: {Y1: {type: photodiode, nodes: [a, 0]}}\nanalyses: [op]\n",
                      {"--plugin-path", folder / "build/installed/share/stampede/examples/photodiode"});
    CHECK_THAT(lit.plot().last("v(a)"), WithinRel(0.0258649 * std::log(1e9), 1e-5));

    // At a steady 0.1 V the memristor's state is v tau / flux = 1.
    const auto steady = simulate("t\nV1 a 0 0.1\nY1 a 0 m\n.model m my_device ron=1k roff=1e15\n.op\n",
                                 {"--plugin-path", folder / "build/my_device"});
    CHECK_THAT(steady.plot().last("i(v1)"), WithinRel(-0.1 * (1 + std::tanh(1)) / 2e3, 1e-6));

    const auto power =
        simulate("t\nV1 a 0 3\nR1 a 0 8\n.my_analysis\n", {"--plugin-path", folder / "build/my_analysis"});
    CHECK_THAT(power.out, ContainsSubstring("-1.125"));

    run_tool({stampede, "run", folder.write("divider.cir", "t\nV1 a 0 3\nR1 a 0 8\n.op\n"), "-o",
              "op.my_writer", "--plugin-path", "build/my_writer"},
             folder.path());
    CHECK_THAT(folder.read("op.my_writer"), ContainsSubstring("# v(a) i(v1)\n3\t-0.375\n"));

    // rise = 100 K/W times (10 V)^2 / (100 ohm (1 + 0.004 rise)). Its own heat is no part of its power.
    const auto warm =
        simulate_file(source_tree() / "sdk/examples/thermistor/circuit.yaml",
                      {"--plugin-path", folder / "build/installed/share/stampede/examples/thermistor"});
    const double rise = (std::sqrt(1 + 1.6) - 1) / 0.008;
    CHECK_THAT(warm.plot().last("v(case)"), WithinRel(rise, 1e-6));
    CHECK_THAT(warm.plot().last("@y1[ohms]"), WithinRel(100 + 0.4 * rise, 1e-6));
    CHECK_THAT(warm.plot().last("p(y1)"), WithinRel(rise / 100, 1e-6));
    CHECK_THAT(execute({stampede, "run", source_tree() / "sdk/examples/thermistor/circuit.yaml",
                        "--plugin-path", "build/installed/share/stampede/examples/thermistor"},
                       folder.path())
                   .out,
               ContainsSubstring("76.55644 K"));
}

TEST_CASE("new refuses a wrong kind, a wrong name and a folder that exists") {
    const Scratch folder;
    folder.write("taken/notes.txt", "mine");
    for (const auto& [kind, name, complaint] : {std::tuple{"intgrator", "demo", "did you mean 'integrator'"},
                                                {"device", "../out", "cannot name"},
                                                {"device", "a b", "cannot name"},
                                                {"device", "test", "CMake"},
                                                {"device", "taken", "exists"}}) {
        const auto outcome = run_stampede({"new", kind, name}, folder.path());
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.err, ContainsSubstring(complaint));
    }
    CHECK(std::distance(fs::recursive_directory_iterator(folder.path()), {}) == 2);
}

TEST_CASE("The code in the guide to plugins is that of the examples") {
    std::string examples;
    for (const auto& entry : fs::recursive_directory_iterator(source_tree() / "sdk/examples"))
        if (entry.path().extension().string().starts_with(".c"))
            examples += without_spaces(read_file(entry.path()));
    const std::string guide = read_file(source_tree() / "docs/plugins.md");
    int blocks = 0;
    for (const std::string fence : {"```cpp\n", "```c\n"})
        for (auto at = guide.find(fence); at != std::string::npos; at = guide.find(fence, at), ++blocks) {
            at += fence.size();
            const std::string block = guide.substr(at, guide.find("```", at) - at);
            INFO(block);
            CHECK(examples.find(without_spaces(block)) != std::string::npos);
        }
    CHECK(blocks >= 6);
}
