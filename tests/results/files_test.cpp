#include "cli/outputs.hpp"
#include "cli/terminal_sink.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <stampede/draft/writers/wording.hpp>

using namespace stampede;
using namespace stampede::core;
using namespace stampede::test;

namespace {

const Column volts{"v(a)", STAMPEDE_VOLTAGE};
const PlotHeader operating_point{"rc", "Operating Point", {volts, {"i(v1)", STAMPEDE_CURRENT}}, false};
const PlotHeader transient{"rc", "Transient Analysis", {{"time", STAMPEDE_TIME}, volts}};
const PlotHeader ac{"rc", "AC Analysis", {{"frequency", STAMPEDE_FREQUENCY}, volts}, true, true};

void write(stampede::Sink& sink, const PlotHeader& header, const std::vector<std::vector<double>>& rows) {
    sink.begin_plot(header);
    for (const auto& row : rows) sink.row(row);
    sink.end_plot();
}

void write_three_analyses(stampede::Sink& sink) {
    write(sink, operating_point, {{1.5, -2e-3}});
    write(sink, transient, {{0, 0.1}, {1e-3, 1.0 / 3}});
    write(sink, ac, {{10, 0, 3, -4}, {100, 0, 0.5, 0.25}});
    sink.finish();
}

/// Outputs to one file of a scratch folder.
struct Written {
    explicit Written(const std::string& name) : file(scratch / name) {
        outputs.add_file(file, catalogue,
                         [this](Severity, const std::string& text) { messages += text + '\n'; });
    }

    Scratch scratch;
    std::filesystem::path file;
    std::string messages;
    Catalogue catalogue{{plugin_folder()}, {}};
    Outputs outputs;
};

} // namespace

TEST_CASE("ngspice loads every plot of a raw file") {
    Written raw("out.raw");
    write_three_analyses(raw.outputs);
    raw.scratch.write("load.cir",
                      "load\n.control\nload out.raw\nprint v(a)[0]\nsetplot tran1\nprint v(a)[1] time[1]\n"
                      "setplot op1\nprint i(v1)\nquit\n.endc\n.end\n");
    const auto printed = execute({"ngspice", "-b", "load.cir"}, raw.scratch.path()).out;
    for (const char* line : {"v(a)[0] = 3.000000e+00,-4.00000e+00", "v(a)[1] = 3.333333e-01",
                             "time[1] = 1.000000e-03", "i(v1) = -2.00000e-03"})
        CHECK_THAT(printed, ContainsSubstring(line));
}

TEST_CASE("A raw file is valid while it grows") {
    Written raw("out.raw");
    raw.outputs.begin_plot(transient);
    for (int k = 0; k < 50'000; ++k) raw.outputs.row(std::array{k * 1.0, k * 2.0});
    const auto early = read_raw(raw.file).at(0);
    CHECK(early.size() > 40'000);
    CHECK(early.last("v(a)") == 2.0 * (early.size() - 1));
    raw.outputs.finish();
    CHECK(read_raw(raw.file).at(0).size() == 50'000);
}

TEST_CASE("A title cannot add lines to a raw file's header") {
    Written raw("out.raw");
    auto header = transient;
    header.title = "a\nFlags: complex\n" + std::string(2000, 'x');
    write(raw.outputs, header, {{0, 1}});
    const auto title = read_raw(raw.file).at(0).title;
    CHECK_THAT(title, StartsWith("a Flags: complex x"));
    CHECK(title.size() < 500);
}

TEST_CASE("Each CSV file is one table, and the first sweep has the name asked for") {
    Written csv("out.csv");
    write_three_analyses(csv.outputs);
    CHECK(csv.scratch.read("out.csv") == "time,v(a)\n0,0.1\n0.001,0.3333333333333333\n");
    CHECK(csv.scratch.read("out.operating-point.csv") == "v(a),i(v1)\n1.5,-0.002\n");
    CHECK(csv.scratch.read("out.ac-analysis.csv") == "frequency,re(v(a)),im(v(a))\n10,3,-4\n100,0.5,0.25\n");
    CHECK_THAT(csv.messages, ContainsSubstring("out.ac-analysis.csv"));
}

TEST_CASE("A family shares a CSV file, and like analyses do not") {
    Written csv("out.csv");
    auto header = transient;
    for (const int r : {1, 2}) {
        header.member = "r=" + std::to_string(r);
        for (const double analysis : {10, 20, 30}) write(csv.outputs, header, {{0, analysis + r}});
    }
    csv.outputs.finish();
    CHECK(csv.scratch.read("out.csv") == "time,v(a),member\n0,11,r=1\n0,12,r=2\n");
    CHECK(csv.scratch.read("out.transient-analysis-2.csv") == "time,v(a),member\n0,31,r=1\n0,32,r=2\n");
}

TEST_CASE("Names stay text in a spreadsheet") {
    Written csv("out.csv");
    csv.outputs.table({"t", {"=1+1", "v(a,b)", "a;=b", "say \"x\""}, {{"@sum", -1.0, Cell{}, " -a"}}});
    csv.outputs.finish();
    CHECK(csv.scratch.read("out.csv") == "'=1+1,\"v(a,b)\",\"a;=b\",\"say \"\"x\"\"\"\n'@sum,-1,,' -a\n");
}

TEST_CASE("An earlier file stays until there is something to write") {
    Written written(GENERATE(as<std::string>(), "out.raw", "out.csv", "out.html", "out.svg"));
    written.scratch.write(written.file, "earlier");
    write(written.outputs, transient, {});
    written.outputs.finish();
    CHECK(read_file(written.file) == "earlier");
}

TEST_CASE("A file that cannot be written is refused before the run") {
    const Scratch scratch;
    Catalogue catalogue({plugin_folder()}, {});
    std::filesystem::create_directory(scratch / "folder.raw");
    for (const char* name : {"out.png", "out", "missing/out.raw", "folder.raw"})
        CHECK_THROWS_AS(Outputs().add_file(scratch / name, catalogue, {}), InputError);
}

TEST_CASE("The terminal lists points and summarises sweeps") {
    const bool has_files = GENERATE(false, true);
    std::string text;
    write_three_analyses(*terminal_sink([&](std::string_view more) { text += more; }, has_files));
    CHECK_THAT(text, StartsWith("Operating Point\n  signal  value\n  v(a)     1.5 V\n  i(v1)   -0.002 A\n"));
    for (const char* part : {"2 points, time from 0 s to 1 ms", "100 mV   333.3 mV  333.3 mV  ▁",
                             "559 mV   5 V", "-o FILE.html"}) {
        CAPTURE(text, part);
        CHECK((text.find(part) == std::string::npos) == has_files);
    }
}

TEST_CASE("Numbers and text are made fit to show") {
    CHECK(engineering(4700, "Hz") == "4.7 kHz");
    CHECK(engineering(-0.99999e-3, "A") == "-1 mA");
    CHECK(engineering(-0.0, "V") == "0 V");
    CHECK(engineering(1e-30, "A") == "1e-30 A");
    CHECK(printable("µ\x1b[1m\n\xb5\xc0\x80") == "µ [1m ???");
    CHECK(shortened("µµµµµµ", 5) == "µµ...");
}
