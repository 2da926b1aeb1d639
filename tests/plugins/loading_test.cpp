#include "plugins/libraries.hpp"

#include <cmath>

using namespace stampede::test;
namespace fs = std::filesystem;

namespace {

constexpr std::string_view discharge = "rc\nR1 a 0 1k\nC1 a 0 1u ic=1\n.tran 10u 1m uic\n";

} // namespace

TEST_CASE("An integrator in plain C runs from a folder of its own") {
    const Scratch folder;
    compile_plain(folder / "plain.so");
    const auto result = simulate(
        discharge, {"--plugin-path", folder.path(), "--method", "plain", "--controller", "fixed:step=100u"});
    // Each step of backward Euler divides by 1 + h / RC.
    CHECK_THAT(result.plot().last("v(a)"), WithinRel(std::pow(1.1, -10), 1e-6));
    CHECK(result.method == "plain");
    CHECK(simulate(discharge, {"--method", "plain"}).status == 2);
}

TEST_CASE("A third party's device works from YAML and from SPICE") {
    const Words path{"--plugin-path", cubic_library().parent_path()};
    CHECK_THAT(simulate_yaml(cubic_circuit("none"), path).plot().last("v(a)"), WithinRel(2, 1e-5));
    const auto spice = simulate("t\nI1 0 a 8\nR1 a 0 1meg\nY1 a 0 law\n.model law cubic\n.op\n", path);
    CHECK_THAT(spice.plot().last("v(a)"), WithinRel(2, 1e-5));
}

TEST_CASE("A library that the circuit lists needs --trust") {
    const Scratch folder;
    fs::copy_file(cubic_library(), folder / "mine.so");
    const auto file = folder.write("circuits/a.yaml", "plugins: [../mine.so]\n" + cubic_circuit("none"));
    CHECK_THAT(simulate_file(file, {"--trust"}).plot().last("v(a)"), WithinRel(2, 1e-5));

    const auto refused = simulate_file(file);
    CHECK(refused.status == 2);
    CHECK_THAT(refused.err, ContainsSubstring("a.yaml:1") && ContainsSubstring("--trust"));
}

TEST_CASE("A library that is no plugin of this ABI is refused by name") {
    const Scratch folder;
    folder.write("text.so", "not a library");
    compile_plain(folder / "nameless.so", "stampede_plugin=something_else");
    compile_plain(folder / "future.so", "VERSION=99");
    const auto [library, complaint] =
        GENERATE(table<std::string, std::string>({{"missing.so", ""},
                                                  {"text.so", ""},
                                                  {"nameless.so", "stampede_plugin"},
                                                  {"future.so", "ABI version 99"}}));

    const auto listed = simulate_file(folder.write("a.yaml", "plugins: [" + library + "]\n"), {"--trust"});
    CHECK(listed.status == 2);
    CHECK_THAT(listed.err,
               ContainsSubstring("a.yaml:1") && ContainsSubstring(library) && ContainsSubstring(complaint));
    CHECK(run_stampede({"verify", library}, folder.path()).status == 2);
}

TEST_CASE("A method built for another ABI is refused with the reason") {
    const Scratch folder;
    compile_plain(folder / "plain.so", "VERSION=99");
    const auto result = simulate(discharge, {"--plugin-path", folder.path(), "--method", "plain"});
    CHECK(result.status == 2);
    CHECK_THAT(result.err, ContainsSubstring("ABI version 99"));
}

TEST_CASE("Two plugins of one name are an error in one folder, and in two the first wins") {
    const Scratch first, second;
    compile_plain(first / "one.so");
    fs::copy_file(first / "one.so", second / "two.so");
    const auto page =
        run_stampede({"plugins", "plain", "--plugin-path", first.path(), "--plugin-path", second.path()});
    CHECK_THAT(page.out, ContainsSubstring("one.so"));

    fs::copy_file(first / "one.so", first / "two.so");
    const auto result = simulate(discharge, {"--plugin-path", first.path(), "--method", "plain"});
    CHECK(result.status == 2);
    CHECK_THAT(result.err, ContainsSubstring("one.so") && ContainsSubstring("two.so"));
}

TEST_CASE("An exception or NaN inside a plugin is reported under its name and the instance's") {
    const std::string fault = GENERATE("build", "stamp", "nan");
    CAPTURE(fault);
    const auto result = simulate_yaml(cubic_circuit(fault), {"--plugin-path", cubic_library().parent_path()});
    CHECK(result.status == 1);
    CHECK_THAT(result.err, ContainsSubstring("cubic") && ContainsSubstring("y1"));
    if (fault == "build") CHECK_THAT(result.err, ContainsSubstring("thrown while building"));
}
