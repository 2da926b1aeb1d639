// YAML, files as people save them, and the commands that write files.
#include "fixture.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <sstream>

using namespace stampede::test;
namespace fs = std::filesystem;

namespace {

/// Text whose characters all lie below U+10000.
std::string encoded(std::u16string_view text, std::string_view encoding) {
    std::string bytes;
    for (const char16_t c : text) {
        const auto high = static_cast<char>(c >> 8), low = static_cast<char>(c & 0xff);
        if (encoding == "utf-16le") bytes += {low, high};
        if (encoding == "utf-16be") bytes += {high, low};
        if (encoding == "windows-1252") bytes += c == u'\u2013' ? '\x96' : low;
        if (encoding != "utf-8") continue;
        const auto follower = [&](int shift) { return static_cast<char>(0x80 | (c >> shift & 0x3f)); };
        if (c < 0x80)
            bytes += low;
        else if (c < 0x800)
            bytes += {static_cast<char>(0xc0 | c >> 6), follower(0)};
        else
            bytes += {static_cast<char>(0xe0 | c >> 12), follower(6), follower(0)};
    }
    return bytes;
}

std::vector<fs::path> format1_files() {
    std::vector<fs::path> files;
    for (const auto& entry : fs::directory_iterator(source_tree() / "tests/compatibility/format1"))
        if (entry.path().extension() == ".yaml") files.push_back(entry.path());
    return files;
}

} // namespace

TEST_CASE("Every encoding and line end gives the same circuit") {
    const Scratch folder;
    const std::string encoding = GENERATE("utf-8", "utf-16le", "utf-16be", "windows-1252");
    const std::u16string end = GENERATE(u"\n", u"\r\n", u"\r");
    const bool marked = GENERATE(false, true) && encoding != "windows-1252";
    const auto write = [&](const char* name, std::initializer_list<const char16_t*> lines) {
        std::u16string text = marked ? u"\ufeff" : u"";
        for (const char16_t* line : lines) text += line + end;
        return folder.write(name, encoded(text, encoding));
    };
    write("wave.txt", {u"0\t0", u"1\u00b5\u00a0\u20132"});
    write("part.lib", {u"V1\u00a0a\t0 PWL FILE=wave.txt", u"* caf\u00e9"});
    const auto main = write("main.yaml", {u"title: caf\u00e9", u"include: part.lib", u"devices:",
                                          u"\tC1:\u00a0{type: capacitor, nodes: [a, 0], c: 2\u00b5F}"});
    const Loaded circuit = load_file(main);
    CHECK(circuit.title == "caf\u00e9");
    CHECK(circuit.describe() == "c1: capacitor a 0 c=2e-06\nv1: vsource a 0 pwl=0,0,1e-06,-2\n.op\n");
}

TEST_CASE("Includes, libraries and data files") {
    const Scratch folder;
    folder.write("My Models/Corners.LIB", ".lib common\n.param shared=1 unused={nothing}\n.endl\n"
                                          ".lib fast\n.lib corners.lib common\n.inc ../leg.inc\n.param "
                                          "r=2\n.endl fast\n.lib slow\n.param r=9\n.endl\n");
    folder.write("leg.inc", ".subckt leg a\nR1 a 0 {r+shared}\n.ends\n.end\n");
    const auto run = [&](const std::string& cards) {
        return load_file(folder.write("main.cir", "title\n" + cards));
    };
    CHECK(run(".lib \"my models\\corners.lib\" FAST\nX1 a leg").number("x1.r1", "r") == 3);
    CHECK(run(".lib C:\\parts\\leg.inc\n.param r=1 shared=5\nX1 a leg").number("x1.r1", "r") == 6);
    CHECK_THAT(refusal([&] { run(".lib 'My Models/Corners.LIB' fsat"); }),
               ContainsSubstring("main.cir:2: ") && ContainsSubstring("did you mean 'fast'?"));
    CHECK_THAT(refusal([&] { run(".include lge.inc"); }), ContainsSubstring("did you mean 'leg.inc'?"));
    CHECK_THAT(refusal([&] { run(".include main.cir"); }), ContainsSubstring("includes itself"));

    for (int i = 0; i < 40; ++i)
        folder.write(fmt::format("{}.inc", i), fmt::format(".inc {0}.inc\n.inc {0}.inc\n", i + 1));
    folder.write("40.inc", "");
    CHECK_THAT(refusal([&] { run(".inc 0.inc"); }), ContainsSubstring("limit of 20000"));

    const auto wave = [&](const char* rows) {
        folder.write("Wave.csv", rows);
        return run("V1 a 0 PWL(file=\"Wave.csv\")").describe("v1");
    };
    for (const char* rows : {"time,volts\n0,0\n1m,2.5\n", "0;0\n1m;2.5",
                             "* note\n0 0 ; start\n\n+1m 2.5 # end", "\"0\",\"0\"\n1e-3, 2.5"})
        CHECK(wave(rows) == "vsource a 0 pwl=0,0,0.001,2.5");
    for (const char* rows : {"0;0\n1m;2,5", "0 0\n0,001 2,5", "0,0\n0,001,2,5", "0,0;0,0\n0,1;2,5",
                             "\"0\",\"0\"\n\"1\",\"2,5\""})
        CHECK_THAT(refusal([&] { wave(rows); }),
                   ContainsSubstring("Wave.csv:") && ContainsSubstring("decimal comma"));
    for (const char* rows : {"t,v\nn/a,1\n1m,2.5", "0,0\n#DIV/0!,1\n1m,2.5"})
        CHECK_THAT(refusal([&] { wave(rows); }),
                   ContainsSubstring("Wave.csv:2") && ContainsSubstring("is not a number"));
    for (const char* rows : {"0\n1m", "0 1 2\n3 4 5"})
        CHECK_THAT(refusal([&] { wave(rows); }), ContainsSubstring("a time and a value in each row"));
}

TEST_CASE("Errors in YAML have a line, a column and the nearest spelling") {
    const std::string r1 = "devices:\n  R1: {type: resistor, nodes: [a, 0], ";
    std::string laughs = "a0: &a0 [x, x]\n";
    for (int i = 1; i < 60; ++i) laughs += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", i, i - 1);
    const std::pair<std::string, std::string> cases[] = {
        {"devcies: {}", "c.yaml:1:1: unknown key 'devcies'; did you mean 'devices'?"},
        {"stampede: 2", "c.yaml:1:11: the file has format 2"},
        {"title: a\nTitle: b", "c.yaml:2:1: the key 'title' is repeated"},
        {"devices: [a", "this is not valid YAML"},
        {"devices:\n  R1: {type: resistr}",
         "c.yaml:2:3: there is no device 'resistr'; did you mean 'resistor'?"},
        {"devices:\n  R1: {tpye: resistor}", "c.yaml:2:8: unknown key 'tpye'; did you mean 'type'?"},
        {"devices:\n  R1: {type: resistor, ndoes: [a, 0]}",
         "c.yaml:2:24: unknown key 'ndoes'; did you mean 'nodes'?"},
        {"devices:\n  R1: {type: resistor, nodes: [a]}", "c.yaml:2:3: 'r1' has 1 node(s)"},
        {"devices:\n  V1: {type: vsource, nodes: [a, 0], sin: {amplitde: 1}}", "did you mean 'amplitude'?"},
        {r1 + "r: 1, R: 2}", "c.yaml:2:45: the key 'r' is repeated"},
        {r1 + "r: 1}\n  r1: {type: resistor, nodes: [a, 0]}", "c.yaml:3:3: there are two devices named 'r1'"},
        {r1 + "r: 4,7k}", "decimal comma"},
        {r1 + "r: max(1, 2)}", "put a value that has commas in quotes"},
        {r1 + "r: [1]}", "c.yaml:2:39: 'r' takes one value"},
        {r1 + "r: }", "'r' has no value"},
        {r1 + "r: 1}\noptions: {retol: 1}",
         "c.yaml:3:11: the run has no parameter 'retol'; did you mean 'reltol'?"},
        {r1 + "r: 1}\nanalyses: [tarn]", "did you mean 'tran'?"},
        {r1 + "r: 1}\nplugins: [mine.so]", "--trust"},
        {r1 + "r: 1}\n\tR2: {}", "c.yaml:3: this line is indented with a tab"},
        {r1 + "r: 1}\n---\ntitle: b", "one YAML document"},
        {r1 + "r: 1, repeat: {i: [1, 1e4], j: [1, 1e4]}}", "limit of 20000000"},
        {r1 + "r: 1, repeat: {i: [1, 2, 0]}}", "the step of 'i' is zero"},
        {"params: &a {b: *a}", "a cycle"},
        {laughs, "aliases expand to more than the limit"},
        {std::string(1000, '['), "nested deeper than the limit of 100"},
    };
    for (const auto& [text, expected] : cases)
        CHECK_THAT(refusal([&, yaml = text] { load_yaml(yaml); }), ContainsSubstring(expected));
}

TEST_CASE("The shortcut for large YAML files changes nothing") {
    const std::string start =
        "devices:\n  V1: {type: vsource, nodes: [null, 0], pwl: [[0, -1], [1m, 2 * (1 + 1)]]} # one\n\n";
    const std::string padding = "\n#" + std::string(100'000, '-') + '\n';
    for (const std::string line :
         {"  B1: {Type: behavioural, nodes: [ a , 0 ], v: \"max(1, time)\"}",
          "  R1: {type: resistor,\n    nodes: [a, 0], r: 1}",
          "  R1: &r {type: resistor, nodes: [a, 0], r: 1}",
          "  R1: {type: resistor, nodes: ['a''b', 0], r: 1}",
          "  R1: {type: resistor, nodes: [a, 0], r: 1, r: 2}", "  R1: {type: resistor, nodes: [a, 0], rr: 1}",
          "   R1: {type: resistor, nodes: [a, 0], r: 1}"}) {
        const std::string text =
            start + line + "\n  C1: {type: capacitor, nodes: [a, 0], c: 1}\nsave: [v(null)]";
        const auto outcome = [](const std::string& yaml) {
            std::string description;
            return refusal([&] { description = load_yaml(yaml).describe(); }).append(description);
        };
        CHECK(outcome(text + padding) == outcome(text));
    }
}

TEST_CASE("Files of format 1 keep their meaning") {
    const std::map<std::string, std::string> plots{
        {"op", "Operating"}, {"dc", "DC"}, {"ac", "AC"}, {"tran", "Transient"}};
    std::size_t checked = 0;
    for (const fs::path& file : format1_files()) {
        const Result result = simulate_file(file);
        std::istringstream lines(read_file(file));
        for (std::string line; std::getline(lines, line);) {
            if (!line.starts_with("# expect ")) continue;
            std::string analysis, signal;
            double expected = 0;
            std::istringstream(line.substr(9)) >> analysis >> signal >> expected;
            CAPTURE(file, line);
            const RawPlot& plot = result.plot(plots.at(analysis));
            CHECK_THAT(analysis == "ac" ? std::abs(plot.phasor(signal, 0)) : plot.last(signal),
                       WithinRel(expected, 1e-3));
            ++checked;
        }
    }
    CHECK(checked >= 21);
}

TEST_CASE("convert keeps the circuit") {
    const Scratch folder;
    std::vector<fs::path> files = format1_files();
    files.push_back(source_tree() / "tests/fuzz/seeds/spice/dialects.cir");
    for (const fs::path& file : files) {
        CAPTURE(file);
        REQUIRE(run_stampede({"convert", file, "-o", folder / "out.yaml"}).status == 0);
        CHECK(load_file(folder / "out.yaml").describe() == load_file(file).describe());
    }
}

TEST_CASE("convert keeps hierarchy, parameters and names") {
    const Scratch folder;
    folder.write("parts.lib", ".param used=1 spare={no}\n.model d d n={used}\n.model other d\n");
    const auto netlist =
        folder.write("in.cir", "Two: parts\n.inc parts.lib\n.param load=1k\n.subckt idle a\n.ends\n.subckt "
                               "leg a r=1\nR1 a 0 {2*r}\n.ends\n"
                               "V1 in 0 SIN(0 1 50)\nX1 in leg r={load}\nD1 in 0 d\n.tran 1m\n");
    CHECK(run_stampede({"convert", netlist}).out == R"(stampede: 1
title: "Two: parts"
params:
  used: 1
  load: 1k
models:
  d: {type: diode, n: used}
subcircuits:
  idle:
    ports: [a]
  leg:
    ports: [a]
    params:
      r: 1
    devices:
      r1: {type: resistor, nodes: [a, 0], r: 2*r}
devices:
  v1: {type: vsource, nodes: [in, 0], sin: {offset: 0, amplitude: 1, frequency: 50}}
  x1: {subcircuit: leg, nodes: [in], r: load}
  d1: {model: d, nodes: [in, 0]}
analyses:
  - tran: {stop: 1m}
)");
    CHECK(run_stampede({"convert", netlist, "-o", netlist}).status == 2);
}

TEST_CASE("The schema comes from the installed plugins") {
    const auto schema = nlohmann::json::parse(run_stampede({"schema"}).out);
    const auto& definitions = schema.at("definitions");
    const auto& diode = definitions.at("device.diode");
    CHECK(diode.at("additionalProperties") == false);
    CHECK(diode.at("properties").at("is").at("default") == 1e-14);
    CHECK(diode.at("properties").at("nodes").at("maxItems") == 2);
    CHECK(definitions.at("analysis")
              .at("properties")
              .at("tran")
              .at("properties")
              .at("stop")
              .at("exclusiveMinimum") == 0);
    CHECK(schema.at("properties").at("options").at("properties").contains("reltol"));
    const auto flat = schema.flatten();
    for (const auto& [path, value] : flat.items())
        if (path.ends_with("/$ref"))
            CHECK(schema.contains(nlohmann::json::json_pointer(value.get<std::string>().substr(1))));
}
