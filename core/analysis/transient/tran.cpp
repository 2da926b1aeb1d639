// The analysis tran.
#include "analysis/check/index_limit.hpp"
#include "analysis/job.hpp"
#include "analysis/transient/activity.hpp"
#include "stepping/time_loop.hpp"

#include <algorithm>
#include <chrono>

namespace stampede::core {
namespace {

/// The analysis's own choices override the file's options, and the command line overrides both.
void take_choices(const Job& job) {
    Options& options = job.context.options;
    const auto& overridden = job.simulation.overrides.options;
    for (const auto& [key, choice] :
         {std::pair("method", &options.method), std::pair("controller", &options.controller),
          std::pair("partitioner", &options.partitioner), std::pair("solver", &options.solver)}) {
        const std::string_view name = key;
        if (job[name].given != 0 && std::none_of(overridden.begin(), overridden.end(),
                                                 [&](const auto& o) { return o.first == name; }))
            *choice = Choice::parse(job[name].text, job.analysis.where);
    }
}

/// A partitioner that nothing would ask is a mistake, not a choice to ignore.
void check_partitioner(const Job& job) {
    Context& context = job.context;
    const Choice& partitioner = context.options.partitioner;
    if (!partitioner) return;
    context.require(STAMPEDE_PARTITIONER, partitioner);
    const PluginPtr method = context.require(STAMPEDE_INTEGRATOR, context.choice_of(STAMPEDE_INTEGRATOR));
    const PluginPtr solver = context.require(STAMPEDE_SOLVER, context.choice_of(STAMPEDE_SOLVER));
    if ((method->table<stampede_integrator>().flags & STAMPEDE_MULTIRATE) == 0 &&
        (solver->table<stampede_solver>().flags & STAMPEDE_TAKES_PARTITIONER) == 0)
        throw InputError(partitioner.where, "neither the method " + std::string(method->name()) +
                                                " nor the solver " + std::string(solver->name()) +
                                                " takes a partitioner");
}

/// The current of a source across a charge has index 2, which only some methods take.
Reduction reduction_for(Context& context) {
    const PluginPtr method = context.require(STAMPEDE_INTEGRATOR, context.choice_of(STAMPEDE_INTEGRATOR));
    return method->table<stampede_integrator>().max_index >= 2 ? Reduction::recoverable : Reduction::all;
}

} // namespace

void run_tran(const Job& job) {
    take_choices(job);
    check_partitioner(job);
    const double stop = job["stop"].number, step = job["step"].number, max_step = job["max_step"].number;
    const auto if_given = [](double time) {
        return time > 0 ? time : std::numeric_limits<double>::infinity();
    };
    const TimeSpan span{job["start"].number, stop, if_given(step), if_given(max_step), job["uic"].number != 0,
                        job.analysis.where};
    if (span.first_saved >= stop)
        throw InputError(job.analysis.where, "'start' of tran must be before its 'stop'");

    using Clock = std::chrono::steady_clock;
    Statistics& statistics = job.context.statistics;
    const auto seconds_since = [](Clock::time_point then) {
        return std::chrono::duration<double>(Clock::now() - then).count();
    };
    const auto began = Clock::now();
    BuiltCircuit built(job.circuit, job.context, {.transient_step = step, .transient_stop = stop},
                       reduction_for(job.context));
    const std::vector<Probe> probes = saved_probes(built.network);
    ActivityRelay activity(built.equations, job.sink);
    TimeLoop loop(built, span);
    loop.initialise();
    hold_to_index(built.equations, loop.method());
    loop.start();
    statistics.setup_seconds += seconds_since(began);

    PlotHeader header{job.circuit.title, "Transient Analysis", {{"time", Quantity::time}}};
    for (const Probe& probe : probes) header.signals.push_back(signal_of(probe));
    const auto started = Clock::now();
    with_plot(job.sink, header,
              [&] { loop.run(probes, job.sink, [&](double share) { job.keep_going(share); }); });
    statistics.transient_seconds += seconds_since(started);
}

} // namespace stampede::core
