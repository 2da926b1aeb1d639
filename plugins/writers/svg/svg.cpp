#include "scale.hpp"

#include <stampede/draft/writers/picture_writer.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

using namespace stampede;
using namespace stampede::drawing;

namespace {

// In the picture's units, which are pixels at its natural size.
constexpr double page_width = 760, frame_left = 76, frame_width = 540, frame_right = frame_left + frame_width;
constexpr double line_height = 16;
constexpr std::size_t most_points = 8000; ///< of one curve
constexpr std::size_t most_name = 17;     ///< characters in the legend

/// The box of a panel, and the scales along it.
struct Frame {
    double top, height;
    const Scale& x;
    Scale y;

    [[nodiscard]] double bottom() const { return top + height; }
    [[nodiscard]] static double across(double share) { return frame_left + frame_width * share; }
    [[nodiscard]] double up(double share) const { return bottom() - height * share; }
};

std::string text(double x, double y, std::string_view words, std::string_view attributes = "") {
    return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\"{}>{}</text>\n", x, y, attributes, markup_text(words));
}

constexpr std::string_view centred = R"( text-anchor="middle")", flush_right = R"( text-anchor="end")";
constexpr std::string_view faint = R"( font-size="10" fill="#555")";

std::string line(double x1, double y1, double x2, double y2, std::string_view colour,
                 std::string_view more = "") {
    return fmt::format("<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" stroke=\"{}\"{}/>\n", x1, y1, x2, y2, colour,
                       more);
}

/// Curves whose colours repeat differ by their dashes.
std::string_view dashes(const Panel& panel, std::size_t k) {
    return panel.style == Panel::Style::markers && k >= palette.size() ? R"( stroke-dasharray="5 3")" : "";
}

std::string curve(const Frame& frame, const Panel& panel, std::size_t position) {
    const auto& series = panel.series[position];
    Trace points(1, series.y.size() + 1);
    for (std::size_t k = 0; k < series.y.size(); ++k) {
        const double x = frame.x.share((*series.x)[k]);
        if (x >= -1e-9) points.add(x, std::array{static_cast<float>(frame.y.share(series.y[k]))});
    }
    points.thin(most_points);

    std::string path;
    std::string markers;
    char verb = 'M';
    const auto heights = points.column(0);
    for (std::size_t k = 0; k < heights.size(); ++k) {
        const double x = Frame::across(points.x()[k]);
        const double y = frame.up(heights[k]);
        if (std::isfinite(y)) path += fmt::format("{}{:.2f} {:.2f}", verb, x, y);
        verb = std::isfinite(y) ? 'L' : 'M';
        if (std::isfinite(y) && (panel.style == Panel::Style::markers || heights.size() == 1))
            markers += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"2.5\" fill=\"{}\"/>\n", x, y,
                                   series.colour);
    }
    const auto fill = panel.style == Panel::Style::area ? series.colour + "\" fill-opacity=\"0.3" : "none";
    return fmt::format(
        "<path class=\"curve\" d=\"{}\" fill=\"{}\" stroke=\"{}\" stroke-width=\"1.3\"{}/>\n{}", path, fill,
        series.colour, dashes(panel, position), markers);
}

/// Of a large family, which is coloured along a scale, it names evenly picked members.
std::string legend(const Frame& frame, const Panel& panel) {
    const auto& series = panel.series;
    const auto shown = static_cast<std::size_t>(
        std::count_if(series.begin(), series.end(), [](const Series& s) { return s.shown; }));
    const auto entries = std::min(shown, static_cast<std::size_t>(frame.height / line_height) - 1);
    std::string svg;
    double y = frame.top + line_height / 2;
    for (std::size_t entry = 0; entry < entries; ++entry, y += line_height) {
        const auto k = entries < shown ? entry * (shown - 1) / (entries - 1) : entry;
        svg += line(frame_right + 10, y, frame_right + 28, y, series[k].colour,
                    R"( stroke-width="2")" + std::string(dashes(panel, k)));
        svg += text(frame_right + 33, y + 4, shortened(series[k].name, most_name));
    }
    const auto rest = series.size() - entries;
    if (rest > 0)
        svg += text(frame_right + 10, y + 4,
                    fmt::format("{} more {}", rest, shown < series.size() ? "not drawn" : "between"), faint);
    return svg;
}

/// Runs of cells in one of four shades become one rectangle.
std::string map_cells(const Frame& frame, const Map& map) {
    const double row_height = frame.height / static_cast<double>(map.rows.size());
    const auto edge = [&](std::size_t column) {
        return Frame::across(
            std::clamp(frame.x.share(static_cast<double>(column) * map.column_width), 0.0, 1.0));
    };
    std::array<std::string, 5> paths;
    std::string svg;
    for (std::size_t row = 0; row < map.rows.size(); ++row) {
        const auto shade = [&](std::size_t column) {
            return (map.cells[row * map.columns + column] + 63) / 64;
        };
        const double y = frame.top + static_cast<double>(row) * row_height;
        for (std::size_t begin = 0, end = 0; begin < map.columns; begin = end) {
            while (end < map.columns && shade(end) == shade(begin)) ++end;
            paths.at(shade(begin)) += fmt::format("M{0:.1f} {1:.2f}H{2:.1f}v{3:.2f}H{0:.1f}z", edge(begin), y,
                                                  edge(end), row_height);
        }
        if (row % static_cast<std::size_t>(std::ceil(line_height / row_height)) == 0)
            svg += text(frame_right + 6, y + row_height / 2 + 4, shortened(map.rows[row], most_name));
    }
    for (std::size_t shade = 1; shade < paths.size(); ++shade)
        svg += fmt::format("<path class=\"activity\" d=\"{}\" fill=\"{}\" fill-opacity=\"{}\"/>\n",
                           paths[shade], palette[1], 0.25 * static_cast<double>(shade));
    return svg;
}

std::string axes(const Frame& frame, bool numbered_y) {
    const auto grey = [](const Scale::Tick& tick) { return tick.label.empty() ? "#f0f0f0" : "#ddd"; };
    std::string svg;
    for (const auto& tick : frame.x.ticks(8))
        svg +=
            line(Frame::across(tick.share), frame.top, Frame::across(tick.share), frame.bottom(), grey(tick));
    for (const auto& tick :
         numbered_y ? frame.y.ticks(static_cast<int>(frame.height / 28)) : std::vector<Scale::Tick>{}) {
        const double y = frame.up(tick.share);
        svg += line(frame_left, y, frame_right, y, grey(tick));
        if (!tick.label.empty()) svg += text(frame_left - 6, y + 4, tick.label, flush_right);
    }
    svg += text(-(frame.top + frame.height / 2), 18, shortened(frame.y.title(), 32),
                R"svg( transform="rotate(-90)" text-anchor="middle")svg");
    return svg;
}

/// Stacks what it is given down a page.
class Page {
public:
    void title(std::string_view words) {
        if (!words.empty())
            svg_ += text(frame_left, y_ += 24, shortened(words, 80), R"( font-size="15" font-weight="bold")");
    }

    void figure(const Figure& figure, bool headed) {
        if (headed) svg_ += text(frame_left, y_ += 22, figure.heading, R"( font-size="13")");
        Scale x(figure.x);
        std::vector<const Panel*> panels;
        for (const auto& panel : figure.panels) {
            if (panel.rank != Panel::Rank::main) continue;
            panels.push_back(&panel);
            for (const auto& series : panel.series)
                for (const double value : *series.x) x.include(value);
        }
        const bool markers = figure.panels[0].style == Panel::Style::markers;
        x.settle(markers ? 0.05 : 0);
        for (const auto* each : panels) panel(*each, x, markers ? 380 : panels.size() == 1 ? 260 : 180);

        y_ += line_height;
        for (const auto& tick : x.ticks(8))
            if (!tick.label.empty()) svg_ += text(Frame::across(tick.share), y_, tick.label, centred);
        svg_ += text(Frame::across(0.5), y_ += 20, x.title(), centred);
        const auto folded = std::count_if(figure.panels.begin(), figure.panels.end(),
                                          [](const Panel& each) { return each.rank == Panel::Rank::folded; });
        if (folded > 0)
            svg_ += text(frame_left, y_ += line_height, "Further signals are not drawn; 'save' picks them.",
                         faint);
        if (!figure.note.empty()) svg_ += text(frame_left, y_ += line_height, figure.note, faint);
    }

    void table(const Table& table) {
        svg_ += text(frame_left, y_ += 24, table.name, R"( font-size="13")");
        const auto lines = aligned(table);
        for (std::size_t begin = 0, end = 0; (end = lines.find('\n', begin)) != std::string::npos;
             begin = end + 1)
            svg_ += text(frame_left, y_ += line_height, lines.substr(begin, end - begin),
                         R"( font-family="monospace" xml:space="preserve")");
    }

    [[nodiscard]] std::string document() const {
        return fmt::format(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" "
            "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" stroke-linejoin=\"round\">\n"
            "<rect width=\"{0}\" height=\"{1}\" fill=\"white\"/>\n{2}</svg>\n",
            page_width, y_ + 12, svg_);
    }

private:
    void panel(const Panel& panel, const Scale& x, double height) {
        Frame frame{y_ + 12, height, x, Scale(panel.y)};
        for (const auto& series : panel.series)
            for (const float value : series.y)
                if (series.shown) frame.y.include(value);
        frame.y.settle(0.06);

        const bool map = panel.style == Panel::Style::map;
        svg_ += axes(frame, !map);
        if (map) svg_ += map_cells(frame, panel.map);
        for (std::size_t k = 0; k < panel.series.size(); ++k)
            if (panel.series[k].shown) svg_ += curve(frame, panel, k);
        if (panel.style != Panel::Style::area) svg_ += legend(frame, panel);
        svg_ += fmt::format(
            "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"none\" stroke=\"#333\"/>\n",
            frame_left, frame.top, frame_width, height);
        y_ = frame.bottom();
    }

    std::string svg_;
    double y_ = 0;
};

class SvgWriter final : public PictureWriter {
public:
    static constexpr About about{
        "svg", "A figure for print: the main panels, or the tables if there is nothing else"};

    [[nodiscard]] std::string draw(const Report& report) const override {
        Page page;
        page.title(report.title);
        for (const auto& figure : report.figures) page.figure(figure, report.figures.size() > 1);
        if (report.figures.empty())
            for (const auto& table : report.tables) page.table(table);
        return page.document();
    }
};

} // namespace

STAMPEDE_PLUGIN(SvgWriter)
