#include "compare/cross_check.hpp"

#include "circuit/context.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// A tolerance is the user's or the default, whichever is less, times this factor; but it is not taken below
/// `least`, where rounding would stall the steps.
struct Tightening {
    const char* option;
    double factor, least;
};
constexpr std::array tightenings{
    Tightening{"reltol", 1e-3, 1e-9},     Tightening{"vntol", 1e-2, 1e-10},
    Tightening{"abstol", 1e-1, 1e-15},    Tightening{"chgtol", 1e-3, 1e-20},
    Tightening{"output_tol", 1e-1, 1e-6},
};

/// The check takes at least the first number of steps, and the analysis's own step up to the second.
constexpr double least_steps = 5e3, most_forced_steps = 1e6;

Overrides without_shortcuts(Overrides overrides, const Options& options, const std::string& method) {
    for (const auto& [option, factor, least] : tightenings) {
        const double own = std::min(option_value(options, option), option_value(Options(), option));
        overrides.options.emplace_back(option,
                                       fmt::format("{:g}", std::min(own, std::max(own * factor, least))));
    }
    overrides.options.insert(overrides.options.end(),
                             {{"bypass", "off"},
                              {"newton_tol", "0"},
                              {"method", method},
                              {"controller", Context::default_of(STAMPEDE_CONTROLLER).name},
                              {"solver", Context::default_of(STAMPEDE_SOLVER).name},
                              {"partitioner", ""}});
    return overrides;
}

void bound_steps(FlatCircuit& circuit) {
    for (FlatAnalysis& analysis : circuit.analyses) {
        const auto position = [&](const char* name) {
            return find_parameter(analysis.plugin->parameters(), name);
        };
        if (position("max_step") < 0 || position("step") < 0 || position("stop") < 0) continue;
        const double stop = analysis.values[position("stop")].number,
                     step = analysis.values[position("step")].number;
        double bound = stop / least_steps;
        if (step > 0) bound = std::clamp(step, stop / most_forced_steps, bound);
        stampede_value& max_step = analysis.values[position("max_step")];
        max_step.number = max_step.number > 0 ? std::min(max_step.number, bound) : bound;
        max_step.given = 1;
    }
}

/// Keeps the plots, and notes every word of "a (using b, c)" as a method that was used.
class Witness final : public Sink {
public:
    Witness(Sink& spool, const Statistics& statistics, std::set<std::string>& methods)
        : spool_(spool), statistics_(statistics), methods_(methods) {}

    void begin_plot(const PlotHeader& header) override { spool_.begin_plot(header); }
    void row(std::span<const double> values) override { spool_.row(values); }
    void end_plot() override {
        std::string names = statistics_.method;
        std::replace_if(
            names.begin(), names.end(), [](char c) { return c == ',' || c == ')'; }, ' ');
        for (const std::string_view name : words(names.c_str())) methods_.emplace(name);
    }

private:
    Sink& spool_;
    const Statistics& statistics_;
    std::set<std::string>& methods_;
};

void compare_plots(std::span<const SpooledPlot> first, std::span<const SpooledPlot> second,
                   Findings& findings) {
    // A tolerance that the user has loosened is no excuse.
    const Resolution resolution{std::min(findings.first.vntol, Options().vntol),
                                std::min(findings.first.abstol, Options().abstol)};
    for (std::size_t k = 0; k < std::max(first.size(), second.size()); ++k) {
        if (k >= first.size() || k >= second.size() || !are_comparable(first[k], second[k])) {
            findings.mismatches.push_back((k < first.size() ? first : second)[k].header.name);
            continue;
        }
        auto signals = differences(first[k], second[k], resolution);
        std::stable_sort(signals.begin(), signals.end(),
                         [](const Difference& a, const Difference& b) { return a.share() > b.share(); });
        findings.plots.push_back({first[k].header, std::move(signals)});
    }
}

void compare_measurements(std::span<const Measurement> first, std::span<const Measurement> second,
                          Findings& findings) {
    for (const Measurement& ours : first) {
        const auto theirs = std::find_if(second.begin(), second.end(),
                                         [&](const Measurement& other) { return other.name == ours.name; });
        if (theirs == second.end())
            findings.mismatches.push_back(ours.name);
        else
            findings.figures.push_back({ours, *theirs});
    }
    std::stable_sort(findings.figures.begin(), findings.figures.end(), [](const auto& a, const auto& b) {
        return a.difference().share() > b.difference().share();
    });
}

} // namespace

Difference Findings::Figure::difference() const {
    if (first.failure.empty() && second.failure.empty())
        return {{first.name},
                std::abs(first.value - second.value),
                std::max(std::abs(second.value), second.scale)};
    return {{first.name}, first.failure.empty() == second.failure.empty() ? 0 : Measurement::infinity, 1};
}

bool Findings::agree() const {
    const auto plot_passes = [](const Plot& plot) {
        return plot.signals.empty() || plot.signals[0].passes();
    };
    return mismatches.empty() && std::all_of(plots.begin(), plots.end(), plot_passes) &&
           (figures.empty() || figures[0].difference().passes());
}

std::unique_ptr<Sink> CrossCheck::witness(const Statistics& statistics) {
    return std::make_unique<Witness>(first_results_, statistics, methods_used_);
}

std::vector<std::string> CrossCheck::other_methods(Catalogue& catalogue) const {
    if (methods_used_.empty()) return {""};
    std::vector<std::string> methods;
    for (const std::string_view name : words(STAMPEDE_CHECKING_METHODS))
        if (!methods_used_.contains(std::string(name)) && catalogue.find(STAMPEDE_INTEGRATOR, name))
            methods.emplace_back(name);
    return methods;
}

Findings CrossCheck::check_by(const std::string& method, const Simulator& first) {
    Findings findings{
        .method = method,
        .first = flatten(first.description, first.overrides(), first.catalogue, ignore_message).options};
    Spool second_results;
    Simulator second(first.description, without_shortcuts(first.overrides(), findings.first, method),
                     first.catalogue, ignore_message);
    second.threads = first.threads;
    second.interrupted = first.interrupted;
    if (first.progress)
        second.progress = [&](std::string_view what, double share) {
            first.progress(fmt::format("cross-check of {}", what), share);
        };
    second.amend = [&](FlatCircuit& circuit) {
        bound_steps(circuit);
        findings.second = circuit.options;
    };
    second.run(second_results);
    compare_plots(first_results_.plots(), second_results.plots(), findings);
    compare_measurements(first.measurements, second.measurements, findings);
    return findings;
}

Findings CrossCheck::check(const Simulator& first) {
    std::string reasons;
    for (const std::string& method : other_methods(first.catalogue)) {
        try {
            return check_by(method, first);
        } catch (const std::runtime_error& error) {
            if (first.interrupted != nullptr && *first.interrupted) throw;
            reasons += fmt::format("\n  {}{}{}", method, method.empty() ? "" : ": ", error.what());
        }
    }
    throw SimulationError(
        "the results are written but not confirmed, since the cross-check did not get through" +
        (reasons.empty() ? ": it needs one of the methods " STAMPEDE_CHECKING_METHODS
                           " that the run has not used"
                         : reasons));
}

} // namespace stampede::core
