#include "campaign/campaign.hpp"
#include "cli/circuit_arguments.hpp"
#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/run_summary.hpp"
#include "cli/terminal_sink.hpp"
#include "compare/cross_check_report.hpp"
#include "netlist/campaign_plan.hpp"

#include <stampede/draft/writers/output_file.hpp>

namespace stampede::core {
namespace {

class RunCommand final : public Command {
public:
    Arguments arguments() override {
        return circuit_.file() +
               Arguments{
                   {"-o,--output", &files_, "OUT",
                    "Write results to .raw, .csv, .html, .svg or another writer's ending; may be repeated"}} +
               circuit_.choices() + circuit_.settings() +
               Arguments{
                   {"--cross-check", &cross_check_, "",
                    "Solve again in another way; fail if the results differ by 1%"},
                   {"--stats", &statistics_file_, "FILE", "Write the counts of work as JSON"},
                   {"--threads", &threads_, "N", "Use at most N threads; by default, one for each processor"},
                   {"--resume", &resume_, "", "Go on with steps, samples or faults that were interrupted"}};
    }

    ExitStatus execute(CommandContext& context) override {
        const auto machines = join_cluster();
        if (machines && machines->own() > 0) return assist(context, *machines);
        auto& console = context.console;
        std::optional<CrossCheck> cross_check;
        Outputs outputs;
        for (const auto& file : files_) outputs.add_file(file, context.catalogue, context.reporter);
        outputs.add(terminal_sink([&](std::string_view text) { console.print(text); }, !files_.empty()));
        check_statistics_file();

        Simulator simulator(circuit_.read(context), circuit_.overrides(), context.catalogue,
                            context.reporter);
        simulator.threads = threads_;
        simulator.progress = [&](std::string_view what, double share) { console.progress(what, share); };
        simulator.interrupted = &catch_interrupts();
        if (cross_check_ && has_campaign(*simulator.description))
            throw InputError("--cross-check takes no steps or samples: leave them out of the circuit, and "
                             "choose a point with --param");
        if (cross_check_) outputs.add(cross_check.emplace().witness(simulator.statistics));
        try {
            run_campaign(simulator, outputs, campaign(machines.get()));
        } catch (...) {
            salvage(outputs, simulator.statistics, console);
            throw;
        }
        outputs.finish();
        write_statistics(simulator.statistics, console);
        console.say(summary_line(simulator.statistics, console.seconds()));
        return cross_check ? conclude(cross_check->check(simulator), console) : exit_done;
    }

private:
    static ExitStatus conclude(const Findings& findings, Console& console) {
        console.print(report_of(findings));
        if (findings.agree()) return exit_done;
        console.error(advice_on(findings));
        return exit_failed;
    }

    [[nodiscard]] CampaignSettings campaign(Cluster* machines) const {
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
    ExitStatus assist(CommandContext& context, Cluster& machines) const {
        context.reporter = ignore_message;
        Outputs none;
        Simulator simulator(circuit_.read(context), circuit_.overrides(), context.catalogue,
                            context.reporter);
        simulator.threads = threads_;
        simulator.interrupted = &catch_interrupts();
        run_campaign(simulator, none, campaign(&machines));
        return exit_done;
    }

    /// Keeps what a failed run has computed, without hiding why it failed.
    void salvage(Outputs& outputs, const Statistics& statistics, Console& console) const {
        try {
            outputs.finish();
            if (statistics.newton_iterations + statistics.steps > 0) write_statistics(statistics, console);
        } catch (const std::runtime_error& error) {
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
