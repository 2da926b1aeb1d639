#include "compare/cross_check_report.hpp"

#include "support/text.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// Of one plot's signals, so that the worst stay on the screen.
constexpr std::size_t most_listed = 30;

std::string percent(const Difference& difference) {
    constexpr double beyond_telling = 10, too_small_to_tell = 1e-6;
    const double share = difference.share();
    if (share >= beyond_telling) return "over 1000%";
    return fmt::format("{:.3g}%", share < too_small_to_tell ? 0 : 100 * share);
}

const char* mark(const Difference& difference) {
    return difference.passes() ? "" : "differs";
}

std::string plot_lines(const Findings::Plot& plot) {
    Table table{"", {"signal", "difference", "scale", "share"}, {}};
    if (plot.header.swept) table.columns.push_back("at " + plot.header.signals[0].name);
    table.columns.emplace_back();
    const auto shown = std::span(plot.signals).first(std::min(plot.signals.size(), most_listed));
    for (const Difference& found : shown) {
        const std::string_view unit = unit_of(found.signal.quantity);
        auto& row =
            table.rows.emplace_back(std::vector<Cell>{found.signal.name, engineering(found.amount, unit, 3),
                                                      engineering(found.scale, unit, 3), percent(found)});
        if (plot.header.swept)
            row.emplace_back(
                found.amount > 0 ? engineering(found.at, unit_of(plot.header.signals[0].quantity), 6) : "-");
        row.emplace_back(mark(found));
    }
    std::string text = '\n' + printable(plot.header.name) + ", against the cross-check\n" + aligned(table);
    if (const auto rest = std::span(plot.signals).subspan(shown.size()); !rest.empty())
        text += fmt::format("  and {} more, at {} or less\n", rest.size(), percent(rest.front()));
    return text;
}

std::string measurement_lines(std::span<const Findings::Figure> figures) {
    if (figures.empty()) return {};
    const auto cell = [](const Measurement& made) {
        return made.failure.empty() ? Cell(made.value) : Cell();
    };
    Table table{"", {"name", "value", "cross-check", "difference", "scale", "share", ""}, {}};
    for (const Findings::Figure& figure : figures) {
        const Difference found = figure.difference();
        auto& row = table.rows.emplace_back(
            std::vector<Cell>{figure.first.name, cell(figure.first), cell(figure.second)});
        if (figure.first.failure.empty() && figure.second.failure.empty())
            row.insert(row.end(),
                       {engineering(found.amount, "", 3), engineering(found.scale, "", 3), percent(found)});
        row.resize(table.columns.size());
        row.back() = mark(found);
    }
    return "\nmeasurements, against the cross-check\n" + aligned(table);
}

std::vector<std::string> what_differs(const Findings& findings) {
    std::vector<std::string> names = findings.mismatches;
    for (const Findings::Plot& plot : findings.plots)
        for (const Difference& found : plot.signals)
            if (!found.passes()) names.push_back(found.signal.name);
    for (const Findings::Figure& figure : findings.figures)
        if (!figure.difference().passes()) names.push_back(figure.first.name);
    return names;
}

} // namespace

std::string report_of(const Findings& findings) {
    std::string text;
    for (const Findings::Plot& plot : findings.plots) text += plot_lines(plot);
    text += measurement_lines(findings.figures);
    for (const std::string& name : findings.mismatches)
        text += '\n' + printable(name) + ": the cross-check has other signals or points, or none\n";
    return text + fmt::format("\nThe cross-check{} at reltol={:g} {} {:g}%.\n",
                              findings.method.empty() ? "" : " by " + findings.method, findings.second.reltol,
                              findings.agree() ? "agrees within" : "differs by more than",
                              100 * allowed_share);
}

std::string advice_on(const Findings& findings) {
    // A factor of 10 seldom ends a drift that has been noticed.
    constexpr double tightening = 1e-2;
    const auto tighter = [&](const char* option) {
        const double own = std::min(option_value(findings.first, option), option_value(Options(), option));
        return fmt::format("--option {}={:g}", option, tightening * own);
    };
    std::string text =
        fmt::format("the cross-check disagrees on {}. Check again with, in this order:\n  {} {}",
                    listed(what_differs(findings), 4), tighter("reltol"), tighter("vntol"));
    if (findings.method.empty()) return text + "\n  a .nodeset, if the circuit has several operating points";
    return text +
           fmt::format("\n  --method {} --option bypass=off\n"
                       "  {}, for a fine measurement or a distortion\n"
                       "  a max_step for the transient, below the briefest thing that happens\n"
                       "If none helps, the circuit may itself magnify the least error, as a chaotic one "
                       "does, or a latch that nothing sets.",
                       findings.method, tighter("output_tol"));
}

} // namespace stampede::core
