#include "campaign/campaign.hpp"

#include "campaign/bytes.hpp"
#include "campaign/crew.hpp"
#include "campaign/tally.hpp"
#include "netlist/description.hpp"

#include <fmt/core.h>

#include <fstream>
#include <sstream>

namespace stampede::core {
namespace {

std::uint64_t fingerprint_of(const Simulation& simulation, const CampaignSettings& settings) {
    std::string all;
    put_all(all, std::string_view(STAMPEDE_VERSION), settings.keep_samples);
    for (const std::string& file : simulation.description->files) {
        std::ostringstream contents;
        contents << std::ifstream(file, std::ios::binary).rdbuf();
        put(all, std::hash<std::string>{}(contents.str()));
    }
    for (const auto* overrides : {&simulation.overrides.parameters, &simulation.overrides.options})
        for (const auto& [key, value] : *overrides) put_all(all, key, value);
    return std::hash<std::string>{}(all);
}

void run_once(Simulation& simulation, Crew& crew) {
    simulation.workers = &crew;
    simulation.run();
    simulation.workers = nullptr;
    for (const Measurement& measurement : simulation.measurements)
        if (!measurement.failure.empty())
            simulation.reporter(Severity::warning,
                                fmt::format("{} is not measured: {}", measurement.name, measurement.failure));
    if (!simulation.measurements.empty()) simulation.sink.table(measurement_table(simulation.measurements));
    crew.disband();
}

/// Runs the points of a plan, and tells the user what happened at them.
class Points {
public:
    Points(Simulation& simulation, const Plan& plan) : simulation_(simulation), plan_(plan), tally_(plan) {}

    void run(Crew& crew, bool keep_sweeps) {
        const auto work = [&](std::uint32_t point, unsigned /*worker*/) {
            return run_point(simulation_, plan_.overrides(point, simulation_.overrides), keep_sweeps);
        };
        try {
            crew.run({plan_.size(), work,
                      [&](std::uint32_t point, std::string_view bytes) { take(point, bytes); }});
        } catch (const SimulationError&) {
            if (simulation_.interrupted != nullptr && *simulation_.interrupted)
                tally_.write(simulation_.sink);
            throw;
        }
        tally_.write(simulation_.sink);
        crew.disband();
        if (refused_ == plan_.size()) throw InputError(first_error_);
        if (failed_ > 0)
            throw SimulationError(fmt::format(
                "{} of {} points failed; the results of the others are complete", failed_, plan_.size()));
    }

private:
    void take(std::uint32_t point, std::string_view bytes) {
        const std::string label = plan_.label(point);
        PointResult result = replay_point(bytes, label, simulation_.sink, simulation_.statistics);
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
        if (simulation_.progress) simulation_.progress("points", (point + 1.0) / plan_.size());
    }

    /// What many points say is said once, and a thousand different things are not said at all.
    void tell(Severity severity, const std::string& label, const std::string& text) {
        constexpr std::size_t most = 30;
        if (told_.size() > most || !told_.insert(text).second) return;
        if (told_.size() > most)
            return simulation_.reporter(Severity::note, "later points' messages are left out");
        simulation_.reporter(severity, fmt::format("{} (at {})", text, label));
    }

    Simulation& simulation_;
    const Plan& plan_;
    Tally tally_;
    std::set<std::string> told_;
    std::uint32_t failed_ = 0, refused_ = 0;
    std::string first_error_;
};

void run_points(Simulation& simulation, Crew& crew, bool keep_samples) {
    // The points say whatever there is to say of the circuit.
    const FlatCircuit nominal =
        flatten(simulation.description, simulation.overrides, simulation.catalogue, [](auto, const auto&) {});
    const Plan plan(nominal);
    if (plan.samples() > 0 && !nominal.is_random)
        throw InputError("Monte Carlo has nothing to draw: give a value as normal(mean, deviation) or "
                         "uniform(low, high)");
    Points(simulation, plan).run(crew, keep_samples || plan.samples() == 0);
}

} // namespace

void run_campaign(Simulation& simulation, const CampaignSettings& settings) {
    simulation.catalogue.unload_unused();
    Crew crew({.threads = simulation.threads,
               .machines = settings.machines,
               .journal = settings.journal,
               .resume = settings.resume,
               .fingerprint = [&] { return fingerprint_of(simulation, settings); },
               .reporter = simulation.reporter,
               .interrupted = simulation.interrupted});
    crew.muster(settings.outputs);
    try {
        if (has_campaign(*simulation.description))
            run_points(simulation, crew, settings.keep_samples);
        else
            run_once(simulation, crew);
    } catch (...) {
        simulation.workers = nullptr;
        if (crew.can_resume())
            simulation.reporter(Severity::note,
                                fmt::format("finished work is kept in '{}'; add --resume to go on",
                                            settings.journal.string()));
        throw;
    }
}

} // namespace stampede::core
