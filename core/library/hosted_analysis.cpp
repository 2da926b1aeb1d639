#include "library/hosted_analysis.hpp"

#include "library/driven_circuit.hpp"
#include "library/open_circuit.hpp"
#include "library/swept_circuit.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {

template <auto Member, class... Arguments>
stampede_status HostedAnalysis::call(stampede_run* abi, Arguments... arguments) {
    return self(abi).context_.guarded([&] { return (self(abi).*Member)(arguments...); });
}

HostedAnalysis::HostedAnalysis(Simulator& simulator, std::span<const FlatAnalysis> cards,
                               std::size_t position, bool may_wait)
    : stampede_run{}, simulator_(simulator), circuit_(simulator.circuit()), cards_(cards),
      position_(position), card_(cards[position]),
      context_(simulator.catalogue, circuit_->options, simulator.reporter, simulator.statistics,
               simulator.threads),
      overrides_(watches(*card_.plugin) ? simulator.overrides() : Overrides()),
      may_wait_(may_wait &&
                std::ranges::any_of(cards.first(position),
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
    extension = find_extension;
    if (watches(*card_.plugin))
        plugin_.check(plugin_.table<stampede_analysis>().prepare(plugin_.self(), this));
}

bool HostedAnalysis::watches(const Plugin& plugin) {
    return plugin.descriptor->table != nullptr && plugin.table<stampede_analysis>().prepare != nullptr &&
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
    HostedAnalysis again(simulator_, cards_, position_, false);
    if (kept_ && again.takes(kept_->plot.header))
        for (std::size_t k = 0; k < kept_->plot.row_count(); ++k) again.observe(kept_->plot.row(k));
    again.run(sink);
}

bool HostedAnalysis::open_circuit(const stampede_opening* opening, stampede_circuit** out) {
    // Whatever there is to say of the circuit has been said once it has been opened.
    const bool is_first = !opened_.exchange(true);
    try {
        *out = (new OpenCircuit(simulator_, circuit_, *opening, {context_, is_first, card_.where}))->abi();
    } catch (const SimulationError&) {
        if (opening->conductance == 0) throw;
        return false;
    }
    return true;
}

void HostedAnalysis::open_sweep(const char* const* names, std::uint32_t count, stampede_sweep** out) {
    *out = (new SweptCircuit(simulator_, {names, count}, context_, card_.where))->abi();
}

void HostedAnalysis::open_driven(const stampede_driving* driving, stampede_driven** out) {
    const auto open_plot = [this] { return plot_ ? sink_ : nullptr; };
    *out = (new DrivenCircuit(simulator_, *driving, {card_, context_, sink().wants_activity(), open_plot}))
               ->abi();
}

const void* HostedAnalysis::find_extension(stampede_run* /*abi*/, const char* id) {
    static const stampede_sweeps sweeps{sizeof sweeps, call<&HostedAnalysis::open_sweep>};
    static const stampede_drivers drivers{sizeof drivers, call<&HostedAnalysis::open_driven>};
    if (std::string_view(id) == STAMPEDE_SWEEP) return &sweeps;
    return std::string_view(id) == STAMPEDE_DRIVEN ? &drivers : nullptr;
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
    if (simulator_.workers == nullptr) {
        for (std::uint32_t number = 0; number < job.count; ++number) take(number, work(number, 0));
        return;
    }
    simulator_.workers->run(job);
    simulator_.workers->broadcast({results, std::size_t{count} * width});
}

Formula::Setting HostedAnalysis::formula_setting() const {
    return {*simulator_.description, watches(*card_.plugin) ? overrides_ : simulator_.overrides(),
            context_.options, simulator_.measurements, card_.where};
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
        simulator_.catalogue.require(STAMPEDE_ANALYSIS, analysis, card_.where)->name();
    std::optional<std::size_t> found;
    for (std::size_t k = 0; k < cards_.size(); ++k)
        if (cards_[k].plugin->name() == name && (!found || k < position_)) found = k;
    if (!expressions_.empty() && found != watched_)
        throw InputError(card_.where, "only one analysis can be watched");
    watched_ = found;
    expressions_.push_back(lower(expression));
}

std::vector<std::string> HostedAnalysis::watched_signals() const {
    std::vector<std::string> signals;
    for (const std::string& expression : expressions_)
        for (std::string& signal : signals_in(expression, *simulator_.description))
            signals.push_back(std::move(signal));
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
    PlotHeader plot =
        PlotHeader::of({sizeof(stampede_plot), flags, circuit_->title.c_str(), name, "", columns, count});
    sink().begin_plot(plot);
    plot_ = std::move(plot);
}

void HostedAnalysis::take_row(const double* values) {
    if (!plot_) throw SimulationError("an analysis wrote a row before it began a plot");
    sink().row({values, plot_->width()});
}

void HostedAnalysis::end_plot() {
    if (!plot_) return;
    plot_.reset();
    sink().end_plot();
}

void HostedAnalysis::take_table(const char* name, const char* const* columns, std::uint32_t column_count,
                                const stampede_cell* cells, std::uint32_t row_count) {
    end_plot();
    sink().table(owned_table(name, {columns, column_count}, cells, row_count));
}

void HostedAnalysis::take_measurement(const stampede_measurement* measurement) {
    Measurement made{measurement->name, measurement->value, measurement->low, measurement->high};
    if (measurement->size > offsetof(stampede_measurement, scale)) made.scale = measurement->scale;
    if (!std::isfinite(made.value)) made.failure = "it is not a finite number";
    if (measurement->failure != nullptr) made.failure = measurement->failure;
    if (!made.failure.empty()) made.value = std::numeric_limits<double>::quiet_NaN();
    auto& all = simulator_.measurements;
    const auto has_its_name = [&](const Measurement& other) { return other.name == made.name; };
    for (int copy = 2; std::any_of(all.begin(), all.end(), has_its_name); ++copy)
        made.name = fmt::format("{}_{}", measurement->name, copy);
    all.push_back(std::move(made));
}

void HostedAnalysis::show_progress(double share) {
    simulator_.keep_going(card_.plugin->name(), share);
}

} // namespace stampede::core
