#include "campaign/campaign.hpp"

#include "campaign/bytes.hpp"
#include "campaign/tally.hpp"
#include "campaign/task_dealer.hpp"
#include "netlist/description.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

namespace stampede::core {
namespace {

/// The release that brought the present layout of journals. Any later one goes on with its journals.
constexpr std::string_view journal_format = "1.0.0";

std::uint64_t fingerprint_of(const Simulator& simulator, const CampaignSettings& settings) {
    std::string all;
    put_all(all, journal_format, settings.keep_samples);
    for (const std::string& file : simulator.description->files) {
        std::ostringstream contents;
        contents << std::ifstream(file, std::ios::binary).rdbuf();
        put(all, std::hash<std::string>{}(contents.str()));
    }
    for (const auto* overrides : {&simulator.overrides().parameters, &simulator.overrides().options})
        for (const auto& [key, value] : *overrides) put_all(all, key, value);
    return std::hash<std::string>{}(all);
}

void run_once(Simulator& simulator, Sink& sink, TaskDealer& dealer) {
    simulator.workers = &dealer;
    simulator.run(sink);
    simulator.drop_steady(); // plugins may keep their figures until they end
    simulator.workers = nullptr;
    for (const Measurement& measurement : simulator.measurements)
        if (!measurement.failure.empty())
            simulator.reporter(Severity::warning,
                               fmt::format("{} is not measured: {}", measurement.name, measurement.failure));
    if (!simulator.measurements.empty()) sink.table(measurement_table(simulator.measurements));
    dealer.disband();
}

/// Runs the points of a plan, and tells the user what happened at them.
class Points {
public:
    Points(Simulator& simulator, Sink& sink, const CampaignPlan& plan)
        : simulator_(simulator), sink_(sink), plan_(plan), tally_(plan) {}

    void run(TaskDealer& dealer, bool keep_sweeps) {
        std::vector<std::unique_ptr<Simulator>> workers(std::max(simulator_.threads, 1U));
        const auto work = [&](std::uint32_t point, unsigned worker) {
            if (!workers[worker]) {
                workers[worker] = std::make_unique<Simulator>(simulator_.description, Overrides(),
                                                              simulator_.catalogue, nullptr);
                workers[worker]->interrupted = simulator_.interrupted;
            }
            return run_point(*workers[worker], plan_.overrides(point, simulator_.overrides()), keep_sweeps);
        };
        try {
            dealer.run({plan_.size(), work,
                        [&](std::uint32_t point, std::string_view bytes) { take(point, bytes); }});
        } catch (const SimulationError&) {
            if (simulator_.interrupted != nullptr && *simulator_.interrupted) tally_.write(sink_);
            throw;
        }
        tally_.write(sink_);
        dealer.disband();
        if (refused_ == plan_.size()) throw InputError(first_error_);
        if (failed_ > 0)
            throw SimulationError(fmt::format(
                "{} of {} points failed; the results of the others are complete", failed_, plan_.size()));
    }

private:
    void take(std::uint32_t point, std::string_view bytes) {
        const std::string label = plan_.label(point);
        PointResult result = replay_point(bytes, label, sink_, simulator_.statistics);
        for (const auto& [severity, text] : result.messages) tell(severity, label, text);
        for (const Measurement& measurement : result.measurements)
            if (!measurement.failure.empty())
                tell(Severity::warning, label, measurement.name + " is not measured: " + measurement.failure);
        if (result.outcome != PointResult::Outcome::done) {
            if (failed_++ == 0) first_error_ = result.error;
            if (result.outcome == PointResult::Outcome::refused) ++refused_;
            tell(Severity::warning, label, result.error);
        }
        tally_.add(std::move(result));
        if (simulator_.progress) simulator_.progress("points", (point + 1.0) / plan_.size());
    }

    /// What many points say is said once, and a thousand different things are not said at all.
    void tell(Severity severity, const std::string& label, const std::string& text) {
        constexpr std::size_t most = 30;
        if (told_.size() > most || !told_.insert(text).second) return;
        if (told_.size() > most)
            return simulator_.reporter(Severity::note, "later points' messages are left out");
        simulator_.reporter(severity, fmt::format("{} (at {})", text, label));
    }

    Simulator& simulator_;
    Sink& sink_;
    const CampaignPlan& plan_;
    Tally tally_;
    std::set<std::string> told_;
    std::uint32_t failed_ = 0, refused_ = 0;
    std::string first_error_;
};

void run_points(Simulator& simulator, Sink& sink, TaskDealer& dealer, bool keep_samples) {
    // The points say whatever there is to say of the circuit.
    const FlatCircuit nominal =
        flatten(simulator.description, simulator.overrides(), simulator.catalogue, ignore_message);
    const CampaignPlan plan(nominal);
    plan.check_draws(nominal);
    Points(simulator, sink, plan).run(dealer, keep_samples || plan.samples() == 0);
}

} // namespace

void run_campaign(Simulator& simulator, Sink& sink, const CampaignSettings& settings) {
    simulator.catalogue.unload_unused();
    TaskDealer dealer({.threads = simulator.threads,
                       .machines = settings.machines,
                       .journal = settings.journal,
                       .resume = settings.resume,
                       .fingerprint = [&] { return fingerprint_of(simulator, settings); },
                       .reporter = simulator.reporter,
                       .interrupted = simulator.interrupted});
    dealer.muster(settings.outputs);
    try {
        if (has_campaign(*simulator.description))
            run_points(simulator, sink, dealer, settings.keep_samples);
        else
            run_once(simulator, sink, dealer);
    } catch (...) {
        simulator.workers = nullptr;
        if (dealer.can_resume())
            simulator.reporter(Severity::note,
                               fmt::format("finished work is kept in '{}'; add --resume to go on",
                                           settings.journal.string()));
        throw;
    }
}

} // namespace stampede::core
