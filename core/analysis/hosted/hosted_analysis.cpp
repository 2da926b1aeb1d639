#include "analysis/hosted/hosted_analysis.hpp"

#include "analysis/hosted/open_circuit.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

Quantity quantity_of(std::uint32_t quantity) {
    switch (quantity) {
    case STAMPEDE_VOLTAGE: return Quantity::voltage;
    case STAMPEDE_CURRENT: return Quantity::current;
    case STAMPEDE_TIME: return Quantity::time;
    case STAMPEDE_FREQUENCY: return Quantity::frequency;
    default: return Quantity::other;
    }
}

Cell cell_of(const stampede_cell& cell) {
    if (cell.text != nullptr) return std::string(cell.text);
    return std::isnan(cell.number) ? Cell() : Cell(cell.number);
}

} // namespace

template <auto Member, class... Arguments>
stampede_status HostedAnalysis::call(stampede_run* abi, Arguments... arguments) {
    return self(abi).context_.guarded([&] { return (self(abi).*Member)(arguments...); });
}

HostedAnalysis::HostedAnalysis(Simulation& simulation, std::shared_ptr<const FlatCircuit> circuit,
                               std::size_t position, bool may_wait)
    : stampede_run{}, simulation_(simulation), circuit_(std::move(circuit)), position_(position),
      card_(circuit_->analyses[position]),
      context_(simulation.catalogue, circuit_->options, simulation.reporter, simulation.statistics,
               simulation.threads),
      may_wait_(may_wait &&
                std::any_of(circuit_->analyses.begin(),
                            circuit_->analyses.begin() + static_cast<std::ptrdiff_t>(position),
                            [](const FlatAnalysis& earlier) { return watches(*earlier.plugin); })),
      plugin_(context_, card_.plugin, card_.values.data(), card_.where) {
    size = sizeof(stampede_run);
    open = call<&HostedAnalysis::open_circuit>;
    distribute = call<&HostedAnalysis::share_out>;
    evaluate = call<&HostedAnalysis::evaluate_text>;
    watch = call<&HostedAnalysis::add_watch>;
    begin_plot = call<&HostedAnalysis::start_plot>;
    write_row = call<&HostedAnalysis::take_row>;
    write_table = call<&HostedAnalysis::take_table>;
    write_measurement = call<&HostedAnalysis::take_measurement>;
    progress = call<&HostedAnalysis::show_progress>;
    extension = [](stampede_run*, const char*) -> const void* { return nullptr; };
    if (watches(*card_.plugin))
        plugin_.check(plugin_.table<stampede_analysis>().prepare(plugin_.self(), this));
}

bool HostedAnalysis::watches(const Plugin& plugin) {
    return !plugin.path.empty() && plugin.table<stampede_analysis>().prepare != nullptr &&
           plugin.table<stampede_analysis>().observe != nullptr;
}

void HostedAnalysis::run(Sink& sink) {
    if (mismatch_ && !watched_plot_) std::rethrow_exception(mismatch_);
    if (waits_) return replay(sink);
    may_wait_ = false;
    sink_ = &sink;
    try {
        if (!plugin_.check(plugin_.table<stampede_analysis>().run(plugin_.self(), this)))
            throw SimulationError(
                located(card_.where, fmt::format("{} gave no result", card_.plugin->name())));
    } catch (...) {
        end_plot();
        throw;
    }
    end_plot();
}

void HostedAnalysis::replay(Sink& sink) {
    HostedAnalysis again(simulation_, circuit_, position_, false);
    if (kept_ && again.takes(kept_->plot.header))
        for (std::size_t k = 0; k < kept_->plot.row_count(); ++k) again.observe(kept_->plot.row(k));
    again.run(sink);
}

bool HostedAnalysis::open_circuit(const stampede_opening* opening, stampede_circuit** out) {
    // Whatever there is to say of the circuit has been said once it has been opened.
    const bool is_first = !opened_.exchange(true);
    const auto setting = OpenCircuit::Setting{context_, is_first, card_.where};
    try {
        *out = std::make_unique<OpenCircuit>(*circuit_, *opening, setting).release()->abi();
    } catch (const SimulationError&) {
        if (opening->conductance == 0) throw;
        return false;
    }
    return true;
}

void HostedAnalysis::share_out(std::uint32_t count, std::uint32_t width, stampede_task task,
                               void* task_context, double* results) {
    // Tasks may be brief, so they travel in lots, whose size must not depend on who does them.
    const std::uint32_t lot = std::clamp(count / 256, 1U, 64U);
    const auto work = [&](std::uint32_t number, unsigned worker) {
        std::vector<double> values(std::size_t{std::min(lot, count - number * lot)} * width);
        for (std::uint32_t k = 0; k < lot && number * lot + k < count; ++k)
            if (task(task_context, number * lot + k, worker, values.data() + std::size_t{k} * width) !=
                STAMPEDE_OK)
                throw SimulationError("a task failed"); // the context holds the plugin's own reason
        return std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double));
    };
    const auto take = [&](std::uint32_t number, std::string_view bytes) {
        const std::size_t room = std::size_t{count - number * lot} * width * sizeof(double);
        bytes.copy(reinterpret_cast<char*>(results + std::size_t{number} * lot * width), room);
        show_progress(static_cast<double>(number * lot) / count);
    };
    const TaskList job{count / lot + (count % lot > 0 ? 1 : 0), work, take};
    if (simulation_.workers == nullptr) {
        for (std::uint32_t number = 0; number < job.count; ++number) take(number, work(number, 0));
        return;
    }
    simulation_.workers->run(job);
    simulation_.workers->broadcast({results, std::size_t{count} * width});
}

Formula::Setting HostedAnalysis::formula_setting() const {
    return {*simulation_.description, simulation_.overrides, circuit_->options, simulation_.measurements,
            card_.where};
}

bool HostedAnalysis::evaluate_text(const char* expression, double* out) {
    try {
        *out = Formula(lower(expression), {.name = "the measurements"}, formula_setting()).of({});
    } catch (const InputError&) {
        if (!may_wait_ || !watches(*card_.plugin)) throw;
        waits_ = true;
        return false;
    }
    return !std::isnan(*out);
}

void HostedAnalysis::add_watch(const char* analysis, const char* expression) {
    if (sink_ != nullptr) throw SimulationError("an analysis must say what it watches before any runs");
    const std::string_view name =
        simulation_.catalogue.require(STAMPEDE_ANALYSIS, analysis, card_.where)->name();
    std::optional<std::size_t> found;
    for (std::size_t k = 0; k < circuit_->analyses.size(); ++k)
        if (circuit_->analyses[k].plugin->name() == name && (!found || k < position_)) found = k;
    if (!expressions_.empty() && found != watched_)
        throw InputError(card_.where, "only one analysis can be watched");
    watched_ = found;
    expressions_.push_back(lower(expression));
}

std::vector<std::string> HostedAnalysis::watched_signals() const {
    std::vector<std::string> signals;
    for (const std::string& expression : expressions_)
        for (std::string& signal : signals_in(expression)) signals.push_back(std::move(signal));
    return signals;
}

bool HostedAnalysis::takes(const PlotHeader& plot) {
    if (watched_plot_) return plot.name == watched_plot_->name;
    formulas_.clear();
    try {
        for (const std::string& expression : expressions_)
            formulas_.emplace_back(expression, plot, formula_setting());
    } catch (const InputError&) {
        // A name that this plot lacks may be a column of the next; a signal will not be.
        const std::vector<std::string> signals = watched_signals();
        if (signals.empty()) {
            if (!mismatch_) mismatch_ = std::current_exception();
            return false;
        }
        if (!may_wait_) throw;
        for (const std::string& signal : signals) require_column(plot, signal, card_.where);
        waits_ = true;
    }
    if (waits_) kept_.emplace(plot, watched_signals());
    watched_plot_ = PlotHeader{.name = plot.name, .swept = plot.swept};
    watched_values_.resize(formulas_.size());
    return true;
}

void HostedAnalysis::observe(std::span<const double> row) {
    if (kept_) return kept_->add(row);
    for (std::size_t k = 0; k < formulas_.size(); ++k) watched_values_[k] = formulas_[k].of(row);
    plugin_.check(plugin_.table<stampede_analysis>().observe(
        plugin_.self(), watched_plot_->swept ? row[0] : 0, watched_values_.data()));
}

Sink& HostedAnalysis::sink() const {
    if (sink_ == nullptr) throw SimulationError("an analysis may write results only while it runs");
    return *sink_;
}

void HostedAnalysis::start_plot(const char* name, std::uint32_t flags, const stampede_column* columns,
                                std::uint32_t count) {
    end_plot();
    if (count == 0) throw SimulationError("a plot needs a column");
    PlotHeader plot{.title = circuit_->title,
                    .name = name,
                    .swept = (flags & STAMPEDE_SWEPT) != 0,
                    .complex = (flags & STAMPEDE_COMPLEX) != 0,
                    .tabulated = (flags & STAMPEDE_TABULATED) != 0};
    for (const stampede_column& column : std::span(columns, count))
        plot.signals.push_back({column.name, quantity_of(column.quantity)});
    sink().begin_plot(plot);
    plot_ = std::move(plot);
}

void HostedAnalysis::take_row(const double* values) {
    if (!plot_) throw SimulationError("an analysis wrote a row before it began a plot");
    sink().row({values, plot_->signals.size() * (plot_->complex ? 2 : 1)});
}

void HostedAnalysis::end_plot() {
    if (!plot_) return;
    plot_.reset();
    sink().end_plot();
}

void HostedAnalysis::take_table(const char* name, const char* const* columns, std::uint32_t column_count,
                                const stampede_cell* cells, std::uint32_t row_count) {
    end_plot();
    Table table{name, {columns, columns + column_count}, std::vector<std::vector<Cell>>(row_count)};
    for (auto& row : table.rows)
        for (std::uint32_t k = 0; k < column_count; ++k) row.push_back(cell_of(*cells++));
    sink().table(table);
}

void HostedAnalysis::take_measurement(const stampede_measurement* measurement) {
    Measurement made{measurement->name, measurement->value, measurement->low, measurement->high};
    if (measurement->size > offsetof(stampede_measurement, scale)) made.scale = measurement->scale;
    if (!std::isfinite(made.value)) made.failure = "it is not a finite number";
    if (measurement->failure != nullptr) made.failure = measurement->failure;
    if (!made.failure.empty()) made.value = std::numeric_limits<double>::quiet_NaN();
    auto& all = simulation_.measurements;
    const auto has_its_name = [&](const Measurement& other) { return other.name == made.name; };
    for (int copy = 2; std::any_of(all.begin(), all.end(), has_its_name); ++copy)
        made.name = fmt::format("{}_{}", measurement->name, copy);
    all.push_back(std::move(made));
}

void HostedAnalysis::show_progress(double share) {
    if (simulation_.interrupted != nullptr && *simulation_.interrupted) throw SimulationError("interrupted");
    if (simulation_.progress) simulation_.progress(card_.plugin->name(), share);
}

} // namespace stampede::core
