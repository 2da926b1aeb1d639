#include "page_assets.hpp"

#include <stampede/draft/writers/picture_writer.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

using namespace stampede;
using namespace stampede::drawing;

namespace {

using Json = nlohmann::json;

/// An array's bytes, for a typed array of the page.
template <class Number>
std::string base64(const std::vector<Number>& numbers) {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    std::uint32_t bits = 0;
    unsigned count = 0;
    for (const auto byte : std::as_bytes(std::span(numbers))) {
        bits = bits << 8U | std::to_integer<std::uint32_t>(byte);
        for (count += 8; count >= 6; count -= 6) text += digits[bits >> (count - 6) & 63U];
    }
    if (count > 0) text += digits[bits << (6 - count) & 63U];
    return text;
}

Json json_of(const Axis& axis) {
    return {
        {"label", axis.label}, {"unit", axis.unit}, {"logarithmic", axis.logarithmic}, {"whole", axis.whole}};
}

/// Series share their x values, which a figure therefore lists once.
Json json_of(const Figure& figure) {
    constexpr std::array styles{"lines", "area", "markers", "map"};
    constexpr std::array ranks{"main", "detail", "folded"};
    Json json{{"x", json_of(figure.x)}, {"abscissae", Json::array()}};
    std::map<const void*, std::size_t> listed;
    for (const auto& panel : figure.panels) {
        Json entry{{"y", json_of(panel.y)},
                   {"style", styles.at(static_cast<std::size_t>(panel.style))},
                   {"rank", ranks.at(static_cast<std::size_t>(panel.rank))},
                   {"series", Json::array()}};
        for (const auto& series : panel.series) {
            const auto [x, added] = listed.try_emplace(series.x.get(), listed.size());
            if (added) json["abscissae"].push_back(base64(*series.x));
            entry["series"].push_back({{"name", series.name},
                                       {"colour", series.colour},
                                       {"shown", series.shown},
                                       {"x", x->second},
                                       {"y", base64(series.y)}});
        }
        if (panel.style == Panel::Style::map)
            entry["map"] = {{"rows", panel.map.rows},
                            {"columns", panel.map.columns},
                            {"columnWidth", panel.map.column_width},
                            {"cells", base64(panel.map.cells)}};
        json["panels"].push_back(std::move(entry));
    }
    return json;
}

/// JSON within a script element: without a '<', no name can end the element.
std::string script_text(const Json& json) {
    std::string text;
    for (const char c : json.dump()) {
        if (c == '<')
            text += "\\u003c";
        else
            text += c;
    }
    return text;
}

std::string section_of(const Figure& figure) {
    return fmt::format("<section class=\"figure\">\n<h2>{}</h2>\n<p class=\"note\">{}</p>\n"
                       "<script type=\"application/json\">{}</script>\n</section>\n",
                       markup_text(figure.heading), markup_text(figure.note), script_text(json_of(figure)));
}

std::string section_of(const Table& table) {
    auto text = "<section>\n<h2>" + markup_text(table.name) + "</h2>\n<div class=\"table\"><table>\n<tr>";
    for (const auto& column : table.columns) text += "<th>" + markup_text(column) + "</th>";
    for (const auto& row : table.rows) {
        text += "</tr>\n<tr>";
        for (const auto& cell : row) text += "<td>" + markup_text(cell_text(cell)) + "</td>";
    }
    return text + "</tr>\n</table></div>\n</section>\n";
}

constexpr std::string_view head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{0}</title>
<style>{1}{2}</style>
<h1>{0}</h1>
)";

constexpr std::string_view instructions =
    "<p class=\"note\">Drag to zoom, Ctrl and wheel to zoom, Shift and wheel to pan, double-click to see "
    "all. "
    "Click a name to hide or show it, Shift-click to see it alone.</p>\n";

class HtmlWriter final : public PictureWriter {
public:
    static constexpr About about{"html", "A page to explore in a browser, which needs no other file"};

    [[nodiscard]] std::string draw(const Report& report) const override {
        auto page = fmt::format(head, markup_text(report.title.empty() ? "Results" : report.title),
                                uplot_style, page_style);
        if (!report.figures.empty()) page += instructions;
        for (const auto& figure : report.figures) page += section_of(figure);
        for (const auto& table : report.tables) page += section_of(table);
        page += fmt::format(
            "<script>\n/* uPlot\n\n{}\n*/\n{}</script>\n<script>\n\"use strict\";\n{}</script>\n</html>\n",
            uplot_licence, uplot_script, page_script);
        return page;
    }
};

} // namespace

STAMPEDE_PLUGIN(HtmlWriter)
