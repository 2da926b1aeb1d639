// What was made with release 1.0.0 works as it did.
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <cmath>

using namespace stampede::test;
namespace fs = std::filesystem;

namespace {

fs::path release() {
    return build_tree() / "tests/compatibility/release1";
}

bool has_release() {
    if (!fs::exists(release())) WARN("the repository's history lacks the release, so it is not tested");
    return fs::exists(release());
}

} // namespace

TEST_CASE("Every plugin of the release loads, and gives its answers on this core") {
    if (!has_release()) return;
    const std::string old = release() / "built";
    int count = 0;
    for (const auto& entry : fs::recursive_directory_iterator(old)) {
        if (entry.path().extension() != ".so") continue;
        const std::string name = entry.path().stem(), kind = entry.path().parent_path().filename();
        const Outcome verdict = run_stampede({"verify", entry.path(), "--plugin-path", old});
        CAPTURE(name, verdict.out, verdict.err);
        CHECK(verdict.status == 0);
        ++count;
    }
    CHECK(count >= 55);

    CHECK_THAT(run_stampede({"plugins", "diode", "--plugin-path", old}).out, ContainsSubstring(old));
    const auto result = simulate(
        "t\nV1 a 0 dc 1 ac 1 pulse(1 2 0 1n)\nR1 a b 1k\nC1 b 0 1u\nI1 0 d 1m\nD1 d 0 d\n.model d d\n"
        ".save all p(d1)\n.dc r1 1k 2k 1k\n.ac lin 1 159.154943 159.154943\n.tran 10u 1m\n",
        {"--plugin-path", old});
    CHECK_THAT(result.plot("DC").last("p(d1)"), WithinRel(1e-3 * 0.0258649 * std::log(1e11), 1e-5));
    CHECK_THAT(std::abs(result.plot("AC").phasor("v(b)", 0)), WithinRel(std::sqrt(0.5), 1e-6));
    CHECK_THAT(result.plot("Transient").last("v(b)"), WithinRel(2 - std::exp(-1), 1e-3));
}

TEST_CASE("The release's circuits run, with its plugins and with ours") {
    if (!has_release()) return;
    for (const char* name : {"amplifier.yaml", "rectifier.yaml"}) {
        const Result ours = simulate_file(release() / "circuits" / name);
        const Result old =
            simulate_file(release() / "circuits" / name, {"--plugin-path", release() / "built"});
        REQUIRE(old.plots.size() == ours.plots.size());
        CHECK_THAT(old.plot("Transient").last("v(out)"),
                   WithinAbs(ours.plot("Transient").last("v(out)"), 0.01));
    }
}

TEST_CASE("The release's examples build against this SDK, verify and run") {
    if (!has_release()) return;
    int count = 0;
    for (const auto& library : fs::directory_iterator(release() / "examples")) {
        const auto circuit = release() / "sdk/examples" / library.path().stem() / "circuit.yaml";
        CAPTURE(library.path());
        CHECK(run_stampede({"verify", library.path()}).status == 0);
        CHECK(run_stampede({"run", circuit, "--plugin-path", release() / "examples"}).status == 0);
        ++count;
    }
    CHECK(count == 7);
}

TEST_CASE("The release's flags work, and its statistics are all there") {
    const Result result =
        simulate("t\n.param r=2k\nV1 a 0 1\nR1 a b {r}\nC1 b 0 1u\n.tran 10u 1m uic\n",
                 {"--param", "r=1k", "--option", "reltol=1e-4", "--method", "bdf:max_order=2", "--controller",
                  "pi", "--solver", "klu", "--threads", "1", "--trust"});
    CHECK_THAT(result.plot().last("v(b)"), WithinRel(1 - std::exp(-1), 1e-3));
    CHECK(result.method == "bdf");
    for (const char* key :
         {"unknowns", "steps", "rejected_steps", "newton_iterations", "device_evaluations", "factorizations",
          "seconds", "setup_seconds", "transient_seconds", "peak_memory_bytes"})
        CHECK(result.stats.contains(key));
}

TEST_CASE("A campaign that the release left unfinished is resumed") {
    const Scratch folder;
    fs::copy(source_tree() / "tests/compatibility/journal1", folder.path());
    const Outcome outcome =
        run_stampede({"run", "circuit.cir", "-o", "out.csv", "-o", "out.raw", "--resume"}, folder.path());
    const Sheets resumed = read_sheets(outcome, folder);
    CHECK_THAT(resumed.err, ContainsSubstring("resuming: ") && !ContainsSubstring("resuming: 0"));
    const Sheet points = resumed.with("half");
    REQUIRE(points.rows.size() == 12);
    for (const auto& row : points.rows)
        CHECK_THAT(row.number("half"), WithinRel(row.number("top") / 2, 1e-9));
    CHECK_THAT(folder.read("out.raw").substr(0, 400),
               ContainsSubstring("\tv(a)\tvoltage\n") && ContainsSubstring("\ti(v1)\tcurrent\n"));
}
