// What the commands that read or simulate a circuit have in common.
#pragma once

#include "cli/command.hpp"
#include "netlist/netlist.hpp"

#include <atomic>

namespace stampede::core {

/// A command lists the groups of arguments that it takes: `circuit.file() + circuit.settings() + own`.
class CircuitArguments {
public:
    /// FILE and --trust.
    Arguments file();
    /// --param and --option.
    Arguments settings();
    /// --method, --controller, --partitioner and --solver.
    Arguments choices();

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] bool trust() const { return trust_; }
    [[nodiscard]] std::shared_ptr<const Description> read(CommandContext& context) const;
    [[nodiscard]] Overrides overrides() const;

private:
    std::string path_;
    bool trust_ = false;
    std::vector<std::string> parameters_, options_;
    std::string method_, controller_, partitioner_, solver_;
};

Arguments operator+(Arguments first, const Arguments& second);

/// How many processors this process may run on.
unsigned available_processors();

/// A flag that Ctrl-C or a request to terminate sets from now on. Another, seconds later, ends the process.
const std::atomic<bool>& catch_interrupts();

} // namespace stampede::core
