#include "campaign/campaign.hpp"
#include "campaign/plan.hpp"
#include "cli/circuit_arguments.hpp"
#include "cli/commands.hpp"
#include "compare/cross_check_report.hpp"
#include "results/output_file.hpp"
#include "results/outputs.hpp"
#include "results/run_summary.hpp"
#include "results/terminal_sink.hpp"

namespace stampede::core {
namespace {

class RunCommand final : public Command {
public:
    Arguments arguments() override {
        return circuit_.file() +
               Arguments{{"-o,--output", &files_, "OUT",
                          "Write results to .raw, .csv, .html or .svg; may be repeated"}} +
               circuit_.choices() + circuit_.settings() +
               Arguments{
                   {"--cross-check", &cross_check_, "",
                    "Solve again in another way; fail if the results differ by 1%"},
                   {"--stats", &statistics_file_, "FILE", "Write the counts of work as JSON"},
                   {"--threads", &threads_, "N", "Use at most N threads; by default, one for each processor"},
                   {"--resume", &resume_, "", "Go on with steps, samples or faults that were interrupted"}};
    }

    ExitStatus execute(CommandContext& context) override {
        const auto machines = join_machines();
        if (machines && machines->own() > 0) return assist(context, *machines);
        auto& console = context.console;
        std::optional<CrossCheck> cross_check;
        Outputs outputs;
        for (const auto& file : files_) outputs.add_file(file, context.reporter);
        outputs.add(terminal_sink([&](std::string_view text) { console.print(text); }, !files_.empty()));
        check_statistics_file();

        Simulation simulation{.description = circuit_.read(context),
                              .overrides = circuit_.overrides(),
                              .catalogue = context.catalogue,
                              .sink = outputs,
                              .reporter = context.reporter,
                              .threads = threads_};
        simulation.progress = [&](std::string_view what, double share) { console.progress(what, share); };
        simulation.interrupted = &catch_interrupts();
        if (cross_check_ && has_campaign(*simulation.description))
            throw InputError("--cross-check takes no steps or samples: leave them out of the circuit, and "
                             "choose a point with --param");
        if (cross_check_) outputs.add(cross_check.emplace().witness(simulation.statistics));
        try {
            run_campaign(simulation, campaign(machines.get()));
        } catch (...) {
            salvage(outputs, simulation.statistics, console);
            throw;
        }
        outputs.finish();
        write_statistics(simulation.statistics, console);
        console.say(summary_line(simulation.statistics, console.seconds()));
        return cross_check ? conclude(cross_check->check(simulation), console) : exit_done;
    }

private:
    static ExitStatus conclude(const Findings& findings, Console& console) {
        console.print(report_of(findings));
        if (findings.agree()) return exit_done;
        console.error(advice_on(findings));
        return exit_failed;
    }

    [[nodiscard]] CampaignSettings campaign(Machines* machines) const {
        const auto stem =
            files_.empty() ? std::filesystem::path(circuit_.path()).filename().string() : files_[0];
        std::vector<std::string> outputs = files_;
        outputs.push_back(statistics_file_);
        return {.machines = machines,
                .journal = stem + ".resume",
                .resume = resume_,
                .keep_samples = !files_.empty(),
                .outputs = std::move(outputs)};
    }

    /// Under mpirun, the first process alone writes results and speaks; the others only work for it.
    ExitStatus assist(CommandContext& context, Machines& machines) const {
        context.reporter = [](Severity, const std::string&) {};
        Outputs none;
        Simulation simulation{.description = circuit_.read(context),
                              .overrides = circuit_.overrides(),
                              .catalogue = context.catalogue,
                              .sink = none,
                              .reporter = context.reporter,
                              .threads = threads_,
                              .interrupted = &catch_interrupts()};
        run_campaign(simulation, campaign(&machines));
        return exit_done;
    }

    /// Keeps what a failed run has computed, without hiding why it failed.
    void salvage(Outputs& outputs, const Statistics& statistics, Console& console) const {
        try {
            outputs.finish();
            if (statistics.newton_iterations + statistics.steps > 0) write_statistics(statistics, console);
        } catch (const SimulationError& error) {
            console.error(error.what());
        }
    }

    void check_statistics_file() const {
        if (statistics_file_.empty()) return;
        if (std::error_code ignored; std::filesystem::equivalent(statistics_file_, circuit_.path(), ignored))
            throw InputError("--stats would overwrite the circuit '" + statistics_file_ + "'");
        check_writable(statistics_file_);
    }

    void write_statistics(const Statistics& statistics, const Console& console) const {
        if (!statistics_file_.empty())
            write_file(statistics_file_, summary_json(statistics, console.seconds()));
    }

    CircuitArguments circuit_;
    std::vector<std::string> files_;
    std::string statistics_file_;
    unsigned threads_ = available_processors();
    bool resume_ = false, cross_check_ = false;
};

} // namespace

std::unique_ptr<Command> run_command() {
    return std::make_unique<RunCommand>();
}

} // namespace stampede::core
