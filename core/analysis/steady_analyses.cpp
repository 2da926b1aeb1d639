// The analyses op and dc.
#include "analysis/job.hpp"
#include "solve/operating_point.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace stampede::core {
namespace {

/// The values of one swept thing.
struct Sweep {
    std::string name;
    double start = 0, stop = 0, step = 0;
    std::size_t count = 1;
    int source = -1; ///< if it is a source's dc value, which needs no new circuit
    Quantity quantity = Quantity::other;

    [[nodiscard]] double operator[](std::size_t k) const {
        const double value = start + static_cast<double>(k) * step;
        if (std::abs(value - stop) < 1e-9 * std::abs(step)) return stop;
        return std::abs(value) < 1e-12 * std::abs(step) ? 0 : value;
    }
};

Sweep read_sweep(const Job& job, const std::string& suffix) {
    Sweep sweep{lower(job["sweep" + suffix].text)};
    const bool complete = job["start" + suffix].given != 0 && job["stop" + suffix].given != 0 &&
                          job["step" + suffix].given != 0;
    if (sweep.name.empty() && job["start" + suffix].given == 0) return sweep;
    if (sweep.name.empty() || !complete)
        throw InputError(job.analysis.where, "a dc sweep needs a name, a start, a stop and a step");
    sweep.start = job["start" + suffix].number;
    sweep.stop = job["stop" + suffix].number;
    sweep.step = std::copysign(job["step" + suffix].number, sweep.stop - sweep.start);
    const double intervals = sweep.start == sweep.stop ? 0 : (sweep.stop - sweep.start) / sweep.step;
    if (!(intervals < 1e9))
        throw InputError(job.analysis.where,
                         fmt::format("the step of the sweep of {} is too small", sweep.name));
    sweep.count = static_cast<std::size_t>(intervals + 1e-9) + 1;
    return sweep;
}

class DcSweep {
public:
    explicit DcSweep(const Job& job) : job_(job), sweeps_{read_sweep(job, ""), read_sweep(job, "2")} {
        build(job.circuit, job.context);
        for (Sweep& sweep : sweeps_) find_source(sweep);
        if (sweeps_[0].name == sweeps_[1].name)
            throw InputError(job.analysis.where, sweeps_[0].name + " is swept twice");
    }

    void run() {
        const auto &inner = sweeps_[0], &outer = sweeps_[1];
        // As in SPICE, an outer sweep adds no plot: the inner one starts again.
        PlotHeader header{job_.circuit.title, "DC transfer characteristic", {{inner.name, inner.quantity}}};
        if (inner.source >= 0)
            header.signals[0].name = inner.quantity == Quantity::voltage ? "v(v-sweep)" : "i(i-sweep)";
        for (const Probe& probe : probes_) header.signals.push_back(signal_of(probe));
        if (!outer.name.empty()) header.signals.push_back({outer.name, outer.quantity});

        solve({inner[0], outer[0]}, true);
        with_plot(job_.sink, header, [&] {
            std::vector<double> row;
            for (std::size_t point = 0; point < inner.count * outer.count; ++point) {
                const std::array values{inner[point % inner.count], outer[point / inner.count]};
                if (point > 0) solve(values, point % inner.count == 0);
                if (point_->has_alarms())
                    point_->check_alarms(fmt::format("at {} = {:g}", inner.name, values[0]), job_.context);
                row = {values[0]};
                for (const Probe& probe : probes_) row.push_back(probe.of(built_->x));
                if (!outer.name.empty()) row.push_back(values[1]);
                job_.sink.row(row);
                job_.keep_going(static_cast<double>(point) / static_cast<double>(inner.count * outer.count));
            }
        });
    }

private:
    using Values = std::array<double, 2>;

    void build(const FlatCircuit& circuit, Context& context) {
        built_ = std::make_unique<BuiltCircuit>(circuit, context);
        point_ = std::make_unique<OperatingPoint>(*built_, [this](const std::string& doubt) {
            if (!std::exchange(doubted_, true))
                job_.context.reporter(Severity::warning, fmt::format("{} (first at {} = {:g})", doubt,
                                                                     sweeps_[0].name, values_[0]));
        });
        probes_ = saved_probes(built_->network);
    }

    void find_source(Sweep& sweep) const {
        const Network& network = built_->network;
        for (std::size_t k = 0; k < network.sources.size() && sweep.source < 0; ++k) {
            const Network::Source& source = network.sources[k];
            const std::int32_t row = std::max(source.from, source.to);
            if (row < 0 || network.circuit->devices[source.device].name != sweep.name) continue;
            sweep.source = static_cast<int>(k);
            sweep.quantity =
                network.unknowns[row].nature == STAMPEDE_VOLTAGE ? Quantity::current : Quantity::voltage;
        }
    }

    /// Builds the circuit anew for a swept parameter or temperature. False if its unknowns have changed.
    bool rebuild(const Values& values) {
        Overrides overrides = job_.simulation.overrides;
        for (std::size_t k = 0; k < 2; ++k)
            if (sweeps_[k].source < 0 && !sweeps_[k].name.empty())
                (sweeps_[k].name == "temp" ? overrides.options : overrides.parameters)
                    .emplace_back(sweeps_[k].name, fmt::format("{}", values[k]));
        const Reporter quiet = [](Severity, const std::string&) {};
        std::unique_ptr<FlatCircuit> flat;
        try {
            flat = std::make_unique<FlatCircuit>(
                flatten(job_.simulation.description, overrides, job_.context.catalogue, quiet));
        } catch (const InputError& error) {
            throw InputError(job_.analysis.where, fmt::format("in this sweep: {}", error.what()));
        }
        auto context = std::make_unique<Context>(job_.context.catalogue, flat->options, quiet,
                                                 job_.context.statistics, job_.context.threads);

        const auto before = std::move(built_);
        const std::size_t signals = probes_.size();
        point_.reset();
        build(*flat, *context);
        if (probes_.size() != signals)
            throw InputError(job_.analysis.where, "the sweep changes which signals the circuit has");
        for (Sweep& sweep : sweeps_) {
            sweep.source = -1;
            find_source(sweep);
        }
        const bool same = take_over(*before);
        retired_ = {std::exchange(flat_, std::move(flat)), std::exchange(context_, std::move(context))};
        return same;
    }

    bool take_over(const BuiltCircuit& before) {
        auto& batches = built_->equations.assembly.batches;
        const auto& old_batches = before.equations.assembly.batches;
        if (before.x.size() != built_->x.size() || batches.size() != old_batches.size()) return false;
        for (std::size_t k = 0; k < batches.size(); ++k)
            if (batches[k].modes.size() == old_batches[k].modes.size())
                batches[k].modes = old_batches[k].modes;
        point_->start_from(before.x);
        return true;
    }

    bool move_to(const Values& values) {
        bool changed = false;
        for (std::size_t k = 0; k < 2; ++k)
            changed |= sweeps_[k].source < 0 && !sweeps_[k].name.empty() && values[k] != values_[k];
        const bool same = !changed || rebuild(values);
        values_ = values;
        for (std::size_t k = 0; k < 2; ++k)
            if (sweeps_[k].source >= 0) built_->network.sources[sweeps_[k].source].waveform.dc = values[k];
        built_->equations.set_drive({});
        return same;
    }

    /// Shorter strides keep a circuit with hysteresis on its branch for as long as that exists.
    bool follow(const Values& values, int halvings) {
        const Values from = values_;
        if (move_to(values) && point_->follow()) return true;
        if (halvings == 0) return false;
        values_ = from;
        return follow({(from[0] + values[0]) / 2, values[1]}, halvings - 1) && follow(values, halvings - 1);
    }

    void solve(const Values& values, bool first) {
        if (!first && follow(values, sweeps_[0].source >= 0 ? 3 : 0)) return;
        move_to(values);
        if (!first && point_->jump()) return;
        try {
            point_->find();
        } catch (const SimulationError& error) {
            throw SimulationError(fmt::format("at {} = {:g}: {}", sweeps_[0].name, values[0], error.what()));
        }
    }

    const Job& job_;
    std::array<Sweep, 2> sweeps_;
    Values values_{std::nan(""), std::nan("")};
    /// What the last built circuit was made from, until that is gone.
    std::pair<std::unique_ptr<FlatCircuit>, std::unique_ptr<Context>> retired_;
    std::unique_ptr<FlatCircuit> flat_;
    std::unique_ptr<Context> context_;
    std::unique_ptr<BuiltCircuit> built_;
    std::unique_ptr<OperatingPoint> point_;
    std::vector<Probe> probes_;
    bool doubted_ = false;
};

} // namespace

void run_op(const Job& job) {
    BuiltCircuit built(job.circuit, job.context);
    PlotHeader header{.title = job.circuit.title, .name = "Operating Point", .swept = false};
    const std::vector<Probe> probes = saved_probes(built.network);
    OperatingPoint(built).find();
    std::vector<double> row;
    for (const Probe& probe : probes) {
        header.signals.push_back(signal_of(probe));
        row.push_back(probe.of(built.x));
    }
    with_plot(job.sink, header, [&] { job.sink.row(row); });
}

void run_dc(const Job& job) {
    DcSweep(job).run();
}

} // namespace stampede::core
