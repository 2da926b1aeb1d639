#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <csignal>
#include <thread>

using namespace stampede::test;

namespace {

constexpr std::string_view divider = "divider\n.param top=1k\nV1 a 0 3\nR1 a b {top}\nR2 b 0 2k\n.op\n";
constexpr std::string_view charging = "charging\nV1 a 0 1\nR1 a b 1k\nC1 b 0 1u\n.tran 10u 5m uic\n";
/// A billion periods.
constexpr std::string_view endless = "endless\nV1 a 0 sin(0 1 1meg)\nR1 a b 1k\nC1 b 0 1n\n.tran 1u 1000\n";

struct Folder : Scratch {
    explicit Folder(std::string_view circuit) { write("c.cir", circuit); }
    [[nodiscard]] Outcome run(const Words& arguments) const { return run_stampede(arguments, path()); }
    /// A shell command, in which $0 is the program.
    [[nodiscard]] Outcome shell(const std::string& command) const {
        return execute({"sh", "-c", command, program()}, path());
    }
};

} // namespace

TEST_CASE("Wrong usage gives status 2 and says what is wrong") {
    const auto [arguments, message] = GENERATE(table<Words, std::string>({
        {Words{}, "a command is needed"},
        {{"rnu", "c.cir"}, "unknown command 'rnu'; did you mean 'run'?"},
        {{"c.cir"}, "did you mean 'stampede run c.cir'?"},
        {{"run"}, "FILE is required"},
        {{"run", "c.cir", "d.cir"}, "unexpected argument 'd.cir'"},
        {{"run", "c.cir", "--metod", "bdf"}, "unknown option '--metod'; did you mean '--method'?"},
        {{"run", "c.cir", "--method", "bfd"}, "did you mean 'bdf'?"},
        {{"run", "c.cir", "--threads", "0"}, "--threads takes a whole number"},
        {{"run", "c.cir", "--param", "top"}, "--param takes KEY=VALUE"},
        {{"run", "c.cir", "--option", "reltoll=1"}, "did you mean 'reltol'?"},
        {{"run", "c.cir", "-o", "out.png"}, ".csv, .html, .raw and .svg"},
        {{"run", "c.cir", "--stats", "missing/s.json"}, "cannot write 'missing/s.json'"},
        {{"run", "c.cir", "--stats", "./c.cir"}, "would overwrite the circuit"},
        {{"run", "c.cir", "--plugin-path", "missing"}, "missing"},
        {{"run", "missing.cir"}, "missing.cir"},
        {{"plugins", "diod"}, "did you mean 'diode'?"},
    }));
    const auto outcome = Folder(charging).run(arguments);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, StartsWith("error: ") && ContainsSubstring(message));
}

TEST_CASE("Information goes to standard output") {
    const auto [arguments, part] = GENERATE(table<Words, std::string>({
        {{"--version"}, "(plugin ABI 1)"},
        {{"--help"}, "Simulate a circuit"},
        {{"run", "--help"}, "--plugin-path"},
        {{"plugins"}, "\n  diode "},
        {{"plugins", "GEAR"}, "max_order"},
        {{"plugins", "options"}, "reltol"},
        {{"plugins", "--markdown"}, "\n### diode\n"},
    }));
    const auto outcome = run_stampede(arguments);
    CHECK(outcome.status == 0);
    CHECK(outcome.err.empty());
    CHECK_THAT(outcome.out, ContainsSubstring(part));
}

TEST_CASE("The command line overrides the file, and the last setting wins") {
    CHECK(simulate(divider).plot().last("v(b)") == Approx(2));
    const auto result = simulate(divider, {"--param", "top=9", "--param", "TOP=2*2k"});
    CHECK(result.plot().last("v(b)") == Approx(1));
    CHECK_THAT(result.out, ContainsSubstring("v(b)     1 V"));
    CHECK(simulate(std::string(charging) + ".options method=gear\n", {"--method", "euler"}).method ==
          "euler");
}

TEST_CASE("A run reports its work") {
    const auto result = simulate(charging, {"--method", "euler", "--controller", "fixed:step=50u"});
    for (const char* key : {"unknowns", "rejected_steps", "newton_iterations", "device_evaluations",
                            "factorizations", "seconds"})
        CHECK(result.stats.count(key) == 1);
    CHECK(result.stats.at("steps") == 100);
    CHECK_THAT(result.err, ContainsSubstring("100 steps of euler"));
    CHECK(result.out.empty());
}

TEST_CASE("Without -o a run shows its signals and how to get them") {
    CHECK_THAT(Folder(charging).run({"run", "c.cir"}).out,
               ContainsSubstring("v(b)") && ContainsSubstring("-o FILE.html"));
}

TEST_CASE("A run that fails at once leaves earlier files alone") {
    const Folder folder(GENERATE("bad\nR1 a 0 oops\n.op\n", "clash\nV1 a 0 1\nV2 a 0 2\n.tran 1 2\n"));
    for (const char* name : {"out.raw", "out.csv", "out.html"}) {
        folder.write(name, "earlier");
        CHECK(folder.run({"run", "c.cir", "-o", name}).status != 0);
        CHECK(folder.read(name) == "earlier");
    }
}

TEST_CASE("A misspelt plugin is refused before any analysis runs") {
    CHECK(simulate(divider, {"--method", "bfd"}).status == 2);
    CHECK(simulate(divider, {"--controller", "fixed:stpe=1"}).status == 2);
    const std::string circuit = "devices: {R1: {type: resistor, nodes: [a, 0], r: 1}}\n"
                                "analyses: [op, tran: {stop: 1, method: radua5}]\n";
    CHECK(simulate_yaml(circuit, {"--method", "euler"}).status == 0);
    const auto result = simulate_yaml(circuit);
    CHECK(result.status == 2);
    CHECK_THAT(result.err,
               ContainsSubstring("circuit.yaml:2") && ContainsSubstring("did you mean 'radau5'?"));
    CHECK(result.plots.empty());
}

TEST_CASE("A run that fails on its way says when and where, and keeps its results") {
    // v' = v^2 from 1 gives v = 1 / (1 - t).
    const auto result = simulate("runaway\nC1 a 0 1 ic=1\nB1 0 a i=v(a)*v(a)\n.tran 0.1 2 uic\n");
    CHECK(result.status == 1);
    CHECK_THAT(result.err, ContainsSubstring("at t = ") && ContainsSubstring("v(a)"));
    CHECK_THAT(result.plots.at(0).at("v(a)", 0.5), WithinRel(2, 0.01));
    CHECK_THAT(result.plots[0].sweep().back(), WithinAbs(1, 0.01));
}

TEST_CASE("An interrupted run leaves its results so far") {
    const int signal = GENERATE(SIGINT, SIGTERM);
    const Folder folder(endless);
    Process process({program(), "run", "c.cir", "-o", "out.raw", "-o", "out.svg"}, folder.path());
    for (int tries = 0; tries < 6000 && !std::filesystem::exists(folder / "out.raw"); ++tries)
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    process.send(signal);
    process.send(signal); // as `timeout` does
    const auto outcome = process.wait();
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.err, ContainsSubstring("interrupted"));
    CHECK(read_raw(folder / "out.raw").at(0).size() > 1000);
    CHECK_THAT(folder.read("out.svg"), EndsWith("</svg>\n"));
}

TEST_CASE("Only the libraries that a circuit uses stay loaded") {
    const auto maps = Folder(endless).shell(R"("$0" run c.cir -o out.raw --method euler &
        until [ -e out.raw ] || ! kill -0 $!; do sleep 0.01; done; cat /proc/$!/maps; kill $!; wait)");
    CHECK_THAT(maps.out, ContainsSubstring("/capacitor.so") && ContainsSubstring("/euler.so"));
    CHECK_THAT(maps.out, !ContainsSubstring("/diode.so") && !ContainsSubstring("/radau5.so"));
}

TEST_CASE("Running out of room is an error, and leaves whole rows") {
    const Folder folder(endless);
    for (const std::string name : {"out.raw", "out.csv"}) {
        const auto outcome = folder.shell(R"(ulimit -f 1000; exec "$0" run c.cir -o )" + name);
        CHECK(outcome.status == 1);
        CHECK_THAT(outcome.err, ContainsSubstring("cannot write '" + name + "': File too large"));
    }
    CHECK(read_raw(folder / "out.raw").at(0).size() > 1000);
    CHECK_THAT(folder.read("out.csv"), EndsWith("\n"));

    const auto outcome = Folder(divider).shell(R"("$0" run c.cir >/dev/full)");
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.err, ContainsSubstring("No space left on device"));
}
