#include "cli/command_line.hpp"
#include "cli/heap.hpp"
#include "library/simulator.hpp"
#include "netlist/campaign_plan.hpp"

#include <csignal>

namespace stampede::core {
namespace {

ExitStatus execute(int argc, const char* const* argv, Console& console) {
    auto line = parse_command_line(argc, argv, console);
    if (!line.command) return exit_done;

    const Reporter reporter = [&](Severity severity, const std::string& text) {
        console.report(severity, text);
    };
    Catalogue catalogue(plugin_search_path(std::move(line.plugin_folders)), reporter);
    add_campaign_cards(catalogue);
    CommandContext context{console, reporter, catalogue};
    return line.command->execute(context);
}

} // namespace
} // namespace stampede::core

int main(int argc, char** argv) {
    using namespace stampede::core;
    // A closed pipe or a limit on file size must not end the process with its result files unfinished.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);

    prepare_heap();
    Console console;
    try {
        return execute(argc, argv, console);
    } catch (const InputError& error) {
        console.error(error.what());
        return exit_bad_input;
    } catch (const std::bad_alloc&) {
        console.error("out of memory");
    } catch (const std::exception& error) {
        console.error(error.what());
    }
    return exit_failed;
}
