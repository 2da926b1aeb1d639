#include "cli/commands.hpp"
#include "verify/verify.hpp"

#include <fmt/format.h>

namespace stampede::core {
namespace {

class VerifyCommand final : public Command {
public:
    Arguments arguments() override {
        return {{"LIBRARY", &library_, "", "The plugin's library; it is loaded, and its code is run", true},
                {"--circuit", &circuit_, "FILE", "Try a device or an analysis as this circuit uses it"}};
    }

    ExitStatus execute(CommandContext& context) override {
        const PluginPtr plugin = load_plugin(library_);
        const std::vector<Verdict> verdicts = verify(plugin, context.catalogue, circuit_);
        std::size_t failures = 0;
        for (const auto& [check, passed, detail] : verdicts) {
            context.console.print(fmt::format("{:<8}{:<16}{}\n", passed ? "ok" : "FAILED", check, detail));
            failures += passed ? 0 : 1;
        }
        const std::string subject =
            fmt::format("The {} '{}'", kind_name(plugin->descriptor->kind), plugin->name());
        context.console.say(
            failures == 0 ? fmt::format("{} passes all {} checks.", subject, verdicts.size())
                          : fmt::format("{} fails {} of {} checks.", subject, failures, verdicts.size()));
        return failures == 0 ? exit_done : exit_failed;
    }

private:
    std::string library_, circuit_;
};

} // namespace

std::unique_ptr<Command> verify_command() {
    return std::make_unique<VerifyCommand>();
}

} // namespace stampede::core
