#include "compare/comparison.hpp"

#include "circuit/context.hpp"
#include "compare/waveforms.hpp"

#include <stampede/abi/integrator.h>

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

namespace stampede::core {
namespace {

constexpr double reference_tightening = 1e-3, tightest_reference = 1e-11;
constexpr std::size_t most_reference_attempts = 3;

/// Makes the runs of one comparison.
class Runner {
public:
    explicit Runner(Comparison& comparison) : comparison_(comparison) {
        const auto circuit =
            flatten(comparison.description, comparison.overrides, comparison.catalogue, comparison.reporter);
        comparison.title = circuit.title;
        vntol_ = circuit.options.vntol;
        if (circuit.analyses.empty()) throw InputError(no_transient);
    }

    /// Takes the first of the methods that gets through.
    void run_reference(const std::vector<std::string>& methods, double reltol) {
        std::string reasons;
        for (const auto& method : methods) {
            WaveformSink sink(comparison_.signals);
            Trial& trial = comparison_.reference = {method, reltol};
            // Dense points, so that it is as good between them as at them; and never a fixed step.
            const Overrides settings =
                overrides(trial, {{"output_tol", "1e-5"},
                                  {"controller", Context::default_of(STAMPEDE_CONTROLLER).name}});
            try {
                simulate(trial, settings, sink, 10 * comparison_.most_seconds, comparison_.reporter);
            } catch (const SimulationError& error) {
                if (interrupted()) throw;
                reasons += fmt::format("\n  {}: {}", method, error.what());
                continue;
            }
            if (sink.plots.empty()) throw InputError(no_transient);
            reference_ = std::move(sink.plots);
            return;
        }
        throw SimulationError(
            fmt::format("there is no reference at reltol={:g}; name a method with --reference, "
                        "or give a larger --reltol or --limit{}",
                        reltol, reasons));
    }

    /// From the loosest tolerance on. A refusal, or a run that takes too long, ends the series.
    void run_series(const std::string& method) {
        for (const double reltol : comparison_.tolerances) {
            WaveformSink sink(comparison_.signals);
            Trial trial{method, reltol};
            bool hopeless = false;
            try {
                simulate(trial, overrides(trial, {}), sink, comparison_.most_seconds, silence);
                trial.error = worst_error(sink.plots);
            } catch (const InputError& error) {
                trial.remark = std::string("refused: ") + error.what();
                hopeless = true;
            } catch (const SimulationError& error) {
                if (interrupted()) throw;
                trial.remark = std::string("failed: ") + error.what();
                hopeless = stop_;
            }
            comparison_.trials.push_back(std::move(trial));
            if (hopeless) return;
        }
    }

private:
    using Options = decltype(Overrides::options);
    static constexpr const char* no_transient = "the circuit has no transient analysis to compare methods on";

    /// The reference has already said whatever there is to say about the circuit.
    static void silence(Severity /*severity*/, const std::string& /*text*/) {}

    [[nodiscard]] bool interrupted() const { return comparison_.interrupted && *comparison_.interrupted; }

    /// vntol follows reltol down, or it would soon be all that counts.
    [[nodiscard]] Overrides overrides(const Trial& trial, const Options& more) const {
        Overrides result = comparison_.overrides;
        result.options.emplace_back("method", trial.method);
        result.options.emplace_back("reltol", fmt::format("{}", trial.reltol));
        result.options.emplace_back("vntol", fmt::format("{}", std::min(vntol_, trial.reltol / 100)));
        result.options.insert(result.options.end(), more.begin(), more.end());
        return result;
    }

    void simulate(Trial& trial, const Overrides& settings, Sink& sink, double most_seconds,
                  const Reporter& reporter) {
        const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(most_seconds);
        const auto label = fmt::format("{} at reltol={:g}", trial.method, trial.reltol);
        Simulator simulator(comparison_.description, settings, comparison_.catalogue, reporter);
        stop_ = interrupted();
        simulator.interrupted = &stop_;
        simulator.progress = [&](std::string_view /*analysis*/, double share) {
            stop_ = interrupted() || std::chrono::steady_clock::now() > deadline;
            if (comparison_.progress) comparison_.progress(label, share);
        };
        try {
            simulator.run(sink);
        } catch (const SimulationError&) {
            if (!stop_ || interrupted()) throw;
            throw SimulationError(fmt::format("it took more than {:g} s", most_seconds));
        }
        trial.statistics = simulator.statistics;
    }

    [[nodiscard]] double worst_error(const std::vector<StoredPlot>& plots) const {
        if (plots.size() != reference_.size()) throw SimulationError("it gave another number of transients");
        double worst = 0;
        for (std::size_t k = 0; k < plots.size(); ++k)
            worst = std::max(worst, relative_error(plots[k], reference_[k]));
        return worst;
    }

    Comparison& comparison_;
    double vntol_ = 0;
    std::vector<StoredPlot> reference_;
    std::atomic<bool> stop_{false};
};

/// The single-rate methods that take any circuit, from the highest order down.
std::vector<std::string> reference_candidates(Catalogue& catalogue) {
    auto plugins = catalogue.all(STAMPEDE_INTEGRATOR);
    const auto table = [](const PluginPtr& plugin) { return plugin->table<stampede_integrator>(); };
    std::erase_if(plugins, [&](const PluginPtr& plugin) {
        return table(plugin).max_index < 2 || (table(plugin).flags & STAMPEDE_MULTIRATE) != 0;
    });
    std::stable_sort(plugins.begin(), plugins.end(),
                     [&](const PluginPtr& a, const PluginPtr& b) { return table(a).order > table(b).order; });
    std::vector<std::string> names;
    for (const auto& plugin : plugins)
        if (names.size() < most_reference_attempts) names.emplace_back(plugin->name());
    return names;
}

/// A mistake in what the user wrote is an error, not a row.
void check_method(Catalogue& catalogue, const std::string& method) {
    const auto choice = Choice::parse(method);
    ValueStore store;
    bind_settings(catalogue.require(STAMPEDE_INTEGRATOR, choice.name, {})->parameters(), choice, store);
}

Table work_table(const Comparison& comparison) {
    Table table{fmt::format("Work and precision, against {} at reltol={:g}", comparison.reference.method,
                            comparison.reference.reltol),
                {"method", "reltol", "error", "steps", "rejected_steps", "device_evaluations",
                 "factorizations", "seconds", "remark"}};
    const auto rounded = [](double value) { return std::stod(fmt::format("{:.3g}", value)); };
    for (const auto& trial : comparison.trials) {
        auto& row = table.rows.emplace_back(std::vector<Cell>{trial.method, trial.reltol});
        if (trial.error) {
            const auto& work = trial.statistics;
            row.emplace_back(rounded(*trial.error));
            for (const std::uint64_t count :
                 {work.steps, work.rejected_steps, work.device_evaluations, work.factorizations})
                row.emplace_back(static_cast<double>(count));
            row.emplace_back(rounded(work.transient_seconds));
        }
        row.resize(table.columns.size());
        row.back() = trial.remark;
    }
    return table;
}

template <class Work>
Chart work_chart(const Comparison& comparison, const std::string& label, Work work) {
    Chart chart{comparison.title, "Work and precision: " + label, "error", label};
    for (const auto& trial : comparison.trials) {
        if (!trial.error || work(trial.statistics) <= 0) continue;
        if (chart.curves.empty() || chart.curves.back().name != trial.method)
            chart.curves.push_back({trial.method});
        chart.curves.back().x.push_back(*trial.error);
        chart.curves.back().y.push_back(work(trial.statistics));
    }
    return chart;
}

} // namespace

void Comparison::run() {
    for (const auto& method : methods) check_method(catalogue, method);
    if (!reference_method.empty()) check_method(catalogue, reference_method);
    if (methods.empty()) {
        for (const auto& plugin : catalogue.all(STAMPEDE_INTEGRATOR)) methods.emplace_back(plugin->name());
        std::sort(methods.begin(), methods.end());
    }
    std::sort(tolerances.begin(), tolerances.end(), std::greater());

    Runner runner(*this);
    runner.run_reference(reference_method.empty() ? reference_candidates(catalogue)
                                                  : std::vector{reference_method},
                         std::max(tolerances.back() * reference_tightening, tightest_reference));
    for (const auto& method : methods) runner.run_series(method);
}

void Comparison::report(Sink& sink) const {
    const auto seconds = [](const Statistics& work) { return work.transient_seconds; };
    const auto evaluations = [](const Statistics& work) {
        return static_cast<double>(work.device_evaluations);
    };
    for (const auto& chart :
         {work_chart(*this, "seconds", seconds), work_chart(*this, "device evaluations", evaluations)})
        if (!chart.curves.empty()) sink.chart(chart);
    sink.table(work_table(*this));
}

} // namespace stampede::core
