#include "../../plugins/writers/svg/scale.hpp"
#include "browser.hpp"
#include "cli/outputs.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"

#include <stampede/draft/writers/figures.hpp>
#include <stampede/draft/writers/recording.hpp>

#include <complex>
#include <numbers>
#include <numeric>

using namespace stampede;
using namespace stampede::core;
using namespace stampede::drawing;
using namespace stampede::test;

namespace {

const std::string markup = R"(</script><img src=x onerror="throw 1"> & <!--)";

PlotHeader transient_header(const std::string& member = "") {
    return {markup,
            "Transient Analysis",
            {{"time", STAMPEDE_TIME}, {"v(a)", STAMPEDE_VOLTAGE}, {markup, STAMPEDE_VOLTAGE}},
            true,
            false,
            member};
}

/// One second of v(a) = t, and of a signal that is 0 but for a single point of 5 at 0.3 s.
void write_ramp_and_spike(stampede::Sink& sink, int points) {
    sink.begin_plot(transient_header());
    for (int k = 0; k <= points; ++k) {
        const double t = static_cast<double>(k) / points;
        sink.row(std::array{t, t, k == points / 10 * 3 ? 5.0 : 0.0});
    }
    sink.name_unknowns({"v(a)", markup});
    for (const double end : {0.5, 1.0}) {
        sink.step(end, 0.5, 2);
        sink.activity(end - 0.5, end, std::array{end < 1 ? 0U : 1U});
    }
    sink.end_plot();
}

void write_every_kind(const std::filesystem::path& file, int points) {
    Catalogue catalogue({plugin_folder()}, {});
    Outputs outputs;
    outputs.add_file(file, catalogue, {});
    write_ramp_and_spike(outputs, points);
    for (const double gain : {1, 2}) {
        outputs.begin_plot({markup,
                            "AC Analysis",
                            {{"frequency", STAMPEDE_FREQUENCY}, {"v(a)", STAMPEDE_VOLTAGE}},
                            true,
                            true,
                            markup + std::to_string(gain)});
        for (const double frequency : {1, 10, 100}) outputs.row(std::array{frequency, 0.0, gain, frequency});
        outputs.end_plot();
    }
    outputs.table({markup, {markup}, {{1.0}, {2.0}, {markup}, {Cell{}}}, {0}});
    outputs.chart({markup, markup, markup, markup, {{markup, {1e-3, 1e-6, 0}, {10, 100, 1000}}}});
    outputs.finish();
}

} // namespace

TEST_CASE("Thinning keeps every spike, at its height and near its place") {
    constexpr std::size_t capacity = 1000;
    constexpr int points = 200'000;
    constexpr int spacing = 9973;
    const double direction = GENERATE(1, -1);
    Trace trace(2, capacity);
    for (int k = 0; k < points; ++k) {
        const auto height = static_cast<float>(k % spacing == 1 ? k : 0);
        trace.add(direction * k, std::array{height, -height});
    }
    CHECK(trace.x().size() <= capacity);

    // A cell is at most 2 * points / (capacity / 8) wide.
    const auto up = trace.column(0);
    const auto down = trace.column(1);
    for (int k = 1; k < points; k += spacing) {
        const auto row = static_cast<std::size_t>(std::find(up.begin(), up.end(), k) - up.begin());
        REQUIRE(row < up.size());
        CHECK_THAT(trace.x()[row], WithinAbs(direction * k, 16.0 * points / capacity));
        CHECK(std::count(down.begin(), down.end(), -k) > 0);
    }
}

TEST_CASE("A Bode plot has decibels and an unwrapped phase") {
    // H = 1 / (1 + jf)^3: -30 log10(1 + f^2) dB and -3 atan f.
    Recording recording(
        {"", "AC", {{"frequency", STAMPEDE_FREQUENCY}, {"v(a)", STAMPEDE_VOLTAGE}}, true, true});
    recording.begin_member("");
    for (int k = -20; k <= 20; ++k) {
        const double f = std::pow(10, k / 10.0);
        const auto h = std::pow(std::complex(1.0, f), -3);
        recording.row(std::array{f, 0.0, h.real(), h.imag()});
    }
    const auto figure = recording.figure();
    CHECK(figure.x.logarithmic);
    REQUIRE(figure.panels.size() == 2);
    CHECK(figure.panels[0].series[0].y.back() == Approx(-30 * std::log10(10001)));
    CHECK(figure.panels[1].series[0].y.back() == Approx(-3 * std::atan(100) * 180 / std::numbers::pi));
}

TEST_CASE("A family has a panel for each signal, open where its members differ") {
    Recording recording(transient_header("r=1"));
    for (const int r : {1, 2, 3}) {
        const auto member = "r=" + std::to_string(r);
        CHECK(recording.is_continued_by(transient_header(member)) == (r > 1));
        recording.begin_member(member);
        for (const double t : {0.0, 1.0 / (r + 1), 1.0}) recording.row(std::array{t, t, r * t});
    }
    const auto panels = recording.figure().panels;
    REQUIRE(panels.size() == 2);
    CHECK(panels[0].rank == Panel::Rank::folded);
    CHECK(panels[1].rank == Panel::Rank::main);
    CHECK(panels[1].series.at(2).name == "r=3");
    CHECK(panels[1].series[2].y.back() == 3);
}

TEST_CASE("Each pass of a nested, falling sweep is a curve that rises along x") {
    Recording recording({"", "DC", {{"v1", STAMPEDE_VOLTAGE}, {"v(a)", STAMPEDE_VOLTAGE}}});
    recording.begin_member("");
    for (const double outer : {10, 20})
        for (const double x : {3, 2, 1}) recording.row(std::array{x, outer + x});
    const auto series = recording.figure().panels.at(0).series;
    REQUIRE(series.size() == 2);
    CHECK(*series[1].x == std::vector<double>{1, 2, 3});
    CHECK(series[1].y == std::vector<float>{21, 22, 23});
}

TEST_CASE("The curves of a nested sweep are named after its outer variable") {
    Recording recording(
        {"", "DC", {{"v1", STAMPEDE_VOLTAGE}, {"i(j1)", STAMPEDE_CURRENT}, {"vgs", STAMPEDE_VOLTAGE}}});
    recording.begin_member("");
    for (const double outer : {0.0, -0.5})
        for (const double x : {1, 2, 3}) recording.row(std::array{x, outer + x, outer});
    const auto panels = recording.figure().panels;
    REQUIRE(panels.size() == 1);
    CHECK(panels[0].y.label == "i(j1)");
    CHECK(panels[0].series.at(1).name == "vgs=-500 mV");
}

TEST_CASE("A histogram counts each number once") {
    Table table{"", {"x"}, {{Cell{}}, {"failed"}}};
    for (int k = 0; k < 1000; ++k) table.rows.push_back({k * k * 1.0});
    const auto outline = histogram(table, 0).panels.at(0).series.at(0).y; // two corners for each bar
    CHECK(std::accumulate(outline.begin(), outline.end(), 0.0) == 2 * 1000);
    CHECK(outline[2] == 224); // of 20 bins, the first has k^2 < 999^2 / 20
}

TEST_CASE("The activity map shows which unknowns were active when") {
    ActivityGrid grid({"a", "b"});
    for (int k = 0; k < 64; ++k) grid.add(k, k + 1, std::array{k < 16 ? 0U : 1U});
    const auto map = grid.map();
    for (std::size_t column = 0; column < map.columns; ++column) {
        const bool early = (static_cast<double>(column) + 0.5) * map.column_width < 16;
        REQUIRE(map.cells[column] == (early ? 255 : 0));
        REQUIRE(map.cells[map.columns + column] == (early ? 0 : 255));
    }
    CHECK(static_cast<double>(map.columns) * map.column_width == 64);
}

TEST_CASE("Axes are marked at round numbers, in a fitting unit") {
    const auto labels = [](const Axis& axis, double low, double high) {
        Scale scale(axis);
        scale.include(low);
        scale.include(high);
        scale.settle(0);
        std::string text = scale.title();
        for (const auto& tick : scale.ticks(5)) text += tick.label.empty() ? "" : ' ' + tick.label;
        return text;
    };
    CHECK(labels({"time", "s"}, 0, 0.1) == "time (ms) 0 20 40 60 80 100");
    CHECK(labels({"phase", "°"}, -180, 0) == "phase (°) −180 −135 −90 −45 0");
    CHECK(labels({"error", "", true}, 1e-3, 0.5) == "error 10⁻³ 10⁻² 10⁻¹");
    CHECK(labels({"v", "V"}, 0, 0) == "v (V) −1 −0.5 0 0.5 1");
}

TEST_CASE("A report of a million points works in a browser") {
    const Scratch scratch;
    write_every_kind(scratch / "report.html", 1'000'000);
    Browser browser(scratch / "report.html");
    const auto scale = [&](const std::string& end) {
        return browser.evaluate("figures[0].panels[0].plot.scales." + end).get<double>();
    };
    // The height above the plot's bottom, in volts, of the highest pixel in the spike's colour.
    const auto spike = [&] {
        return browser
            .evaluate(R"({
            const plot = figures[0].panels[0].plot, {width, height} = plot.ctx.canvas;
            const copy = new OffscreenCanvas(width, height).getContext("2d");
            copy.drawImage(plot.ctx.canvas, 0, 0);
            const pixels = copy.getImageData(0, 0, width, height).data;
            const first = pixels.findIndex((red, k) => k % 4 === 0 && red > pixels[k + 2] + 100);
            return first < 0 ? -1 : plot.posToVal(Math.floor(first / 4 / width), "y", true);
        })")
            .get<double>();
    };

    CHECK(browser.evaluate("document.title") == markup);
    for (const char* selector : {"h1", ".entry:nth-child(2) .name", "th"})
        CHECK(browser.evaluate("document.querySelector('" + std::string(selector) + "').textContent") ==
              markup);
    CHECK(browser.evaluate("document.images.length") == 0);
    CHECK(browser.evaluate("figures.map(figure => figure.panels.length).join()") == "4,2,1,1");
    CHECK_THAT(spike(), WithinAbs(5, 0.1));

    browser.hover(".u-over", 0.5);
    const std::string reading = browser.evaluate("document.querySelector('.entry .value').textContent");
    CHECK_THAT(reading, EndsWith(" mV"));
    CHECK_THAT(std::stod(reading), WithinAbs(500, 3));

    browser.drag(".u-over", 0.25, 0.5);
    CHECK_THAT(scale("x.min"), WithinAbs(0.25, 0.005));
    CHECK_THAT(scale("x.max"), WithinAbs(0.5, 0.005));
    CHECK(browser.evaluate("figures[0].panels.at(-1).plot.scales.x.max") == scale("x.max"));
    CHECK_THAT(spike(), WithinAbs(5, 0.1));

    browser.click(".entry:nth-child(2)");
    CHECK(spike() == -1);
    CHECK_THAT(scale("y.max"), WithinAbs(0.5, 0.03));
    browser.click(".u-over", 2);
    CHECK(scale("x.max") == 1);
    browser.click(".entry:nth-child(2)");
    CHECK_THAT(spike(), WithinAbs(5, 0.1));

    CHECK(browser.complaints == Words{});
    CHECK(browser.requests == Words{"file://" + (scratch / "report.html").string()});
}

TEST_CASE("A figure is small and well formed, and keeps a spike") {
    const Scratch scratch;
    write_every_kind(scratch / "figure.svg", 100'000);
    CHECK(scratch.read("figure.svg").size() < 400'000);
    Browser browser(scratch / "figure.svg");
    CHECK(browser.evaluate("document.querySelectorAll('parsererror, script, img').length") == 0);
    CHECK(browser.evaluate("document.querySelector('text').textContent") == markup);
    // The spike is five times as high as the ramp.
    const auto heights =
        browser.evaluate("[...document.querySelectorAll('.curve')].map(path => path.getBBox().height)");
    CHECK(heights.size() == 2 + 4 + 1 + 1);
    CHECK_THAT(heights[1].get<double>() / heights[0].get<double>(), WithinAbs(5, 0.01));
    CHECK(browser.complaints == Words{});
}
