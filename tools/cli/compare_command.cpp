#include "cli/circuit_arguments.hpp"
#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal_sink.hpp"
#include "compare/comparison.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace stampede::core {
namespace {

class CompareCommand final : public Command {
public:
    Arguments arguments() override {
        return circuit_.file() +
               Arguments{
                   {"-o,--output", &files_, "OUT", "Write the table to .csv, or diagrams to .html or .svg"},
                   {"--method", &methods_, "NAME", "A method to compare; may be repeated; by default, all"},
                   {"--reltol", &tolerances_, "LIST", "The tolerances, with commas: " + tolerances_},
                   {"--signal", &signals_, "NAME",
                    "A signal to judge by; may be repeated; by default, voltages"},
                   {"--reference", &reference_, "NAME",
                    "The method of the reference; by default, the highest order"},
                   {"--limit", &most_seconds_, "SECONDS",
                    "Give up on a run after this long; by default, 10"}} +
               circuit_.settings();
    }

    ExitStatus execute(CommandContext& context) override {
        auto& console = context.console;
        if (!(most_seconds_ > 0)) throw InputError("--limit must be above 0");
        Outputs outputs;
        for (const auto& file : files_) {
            if (lower(file).ends_with(".raw"))
                throw InputError("compare writes .csv, .html or .svg, not .raw");
            outputs.add_file(file, context.catalogue, context.reporter);
        }
        outputs.add(terminal_sink([&](std::string_view text) { console.print(text); }, !files_.empty()));

        Comparison comparison{.description = circuit_.read(context),
                              .overrides = overrides(),
                              .catalogue = context.catalogue,
                              .reporter = context.reporter,
                              .methods = methods_,
                              .tolerances = tolerances(),
                              .signals = signals_,
                              .reference_method = reference_,
                              .most_seconds = most_seconds_,
                              .interrupted = &catch_interrupts()};
        comparison.progress = [&](std::string_view what, double share) { console.progress(what, share); };
        const auto report = [&] {
            comparison.report(outputs);
            outputs.finish();
        };
        try {
            comparison.run();
        } catch (const SimulationError&) {
            if (!comparison.trials.empty()) report();
            throw;
        }
        report();
        return exit_done;
    }

private:
    [[nodiscard]] Overrides overrides() const {
        auto result = circuit_.overrides();
        for (const auto& [key, value] : result.options)
            if (key == "reltol" || key == "method")
                throw InputError("compare varies " + key + "; use --" + key);
        return result;
    }

    [[nodiscard]] std::vector<double> tolerances() const {
        auto list = tolerances_;
        std::replace(list.begin(), list.end(), ',', ' ');
        std::vector<double> result;
        for (const auto word : words(list.c_str())) result.push_back(parse_number(word).value_or(0));
        const auto out_of_range = [](double reltol) { return reltol < 1e-10 || reltol > 0.1; };
        if (result.empty() || std::any_of(result.begin(), result.end(), out_of_range))
            throw InputError("--reltol takes numbers from 1e-10 to 0.1, not '" + tolerances_ + "'");
        return result;
    }

    CircuitArguments circuit_;
    std::vector<std::string> files_, methods_, signals_;
    std::string tolerances_ = "1e-3,1e-4,1e-5,1e-6", reference_;
    double most_seconds_ = 10;
};

} // namespace

std::unique_ptr<Command> compare_command() {
    return std::make_unique<CompareCommand>();
}

} // namespace stampede::core
