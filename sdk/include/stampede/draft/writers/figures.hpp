// Figures of results that are not sweeps.
#pragma once

#include "report.hpp"
#include "wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::drawing {

/// Of the finite numbers in a column. It has no panels if there are none.
inline Figure histogram(const Table& table, std::size_t column) {
    std::vector<double> samples;
    for (const auto& row : table.rows)
        if (column < row.size() && std::isfinite(row[column].number)) samples.push_back(row[column].number);
    if (samples.empty()) return {};

    // Rice's rule: 2 n^(1/3) bins.
    const auto [least, most] = std::minmax_element(samples.begin(), samples.end());
    const double bins = *least < *most ? std::ceil(2 * std::cbrt(samples.size())) : 1;
    const double margin = *least < *most ? 0 : *least != 0 ? std::abs(*least) / 100 : 1;
    const double left = *least - margin;
    const double width = (*most + margin - left) / bins;
    std::vector<float> counts(static_cast<std::size_t>(bins));
    for (const double sample : samples)
        ++counts[static_cast<std::size_t>(std::min((sample - left) / width, bins - 1))];

    // The outline of the bars, with half a bin of room at each side.
    std::vector<double> x{left - width / 2};
    std::vector<float> y{0};
    for (std::size_t k = 0; k < counts.size(); ++k) {
        const double from = left + static_cast<double>(k) * width;
        const double to = left + static_cast<double>(k + 1) * width;
        x.insert(x.end(), {from, from, to, to});
        y.insert(y.end(), {0, counts[k], counts[k], 0});
    }
    x.push_back(x.back() + width / 2);
    y.push_back(0);

    const auto name = printable(table.columns.at(column));
    const Series bars{"count", std::make_shared<const std::vector<double>>(x), y, palette[0]};
    return {fmt::format("Distribution of {} in {} samples", name, samples.size()),
            {name},
            {{{"count", "", false, true}, Panel::Style::area, Panel::Rank::main, {bars}}}};
}

inline Figure chart_figure(const Chart& chart) {
    Panel panel{{printable(chart.y_label), "", true}, Panel::Style::markers};
    for (const auto& curve : chart.curves) {
        auto x = std::make_shared<std::vector<double>>();
        Series series{printable(curve.name), x, {}, palette[panel.series.size() % palette.size()]};
        for (std::size_t k = 0; k < std::min(curve.x.size(), curve.y.size()); ++k) {
            if (!(curve.x[k] > 0 && curve.y[k] > 0 && std::isfinite(curve.x[k] + curve.y[k]))) continue;
            x->push_back(curve.x[k]);
            series.y.push_back(static_cast<float>(curve.y[k]));
        }
        if (!x->empty()) panel.series.push_back(std::move(series));
    }
    if (panel.series.empty()) return {};
    return {printable(chart.name), {printable(chart.x_label), "", true}, {panel}};
}

/// For member k of a family: from the palette while that lasts, else along a scale from blue to orange.
inline std::string colour_of(std::size_t k, std::size_t count) {
    if (count <= palette.size()) return palette[k];
    constexpr std::array<std::array<double, 3>, 3> stops{{{0, 114, 178}, {0, 158, 115}, {230, 159, 0}}};
    const double place = 2 * static_cast<double>(k) / static_cast<double>(count - 1);
    const std::size_t from = place < 1 ? 0 : 1;
    std::string colour = "#";
    for (std::size_t c = 0; c < 3; ++c)
        colour +=
            fmt::format("{:02x}", std::lround(std::lerp(stops[from][c], stops[from + 1][c], place - from)));
    return colour;
}

} // namespace stampede::drawing
