#pragma once

#include "cli/command.hpp"

#include <array>

namespace stampede::core {

std::unique_ptr<Command> run_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> convert_command();
std::unique_ptr<Command> schema_command();
std::unique_ptr<Command> plugins_command();
std::unique_ptr<Command> new_command();
std::unique_ptr<Command> verify_command();

struct CommandEntry {
    const char* name;
    std::unique_ptr<Command> (*make)();
    const char* help;
};

/// In the order of the help.
inline constexpr std::array commands{
    CommandEntry{"run", run_command, "Simulate a circuit"},
    CommandEntry{"check", check_command, "Analyse a circuit's topology and DAE index, without simulating it"},
    CommandEntry{"compare", compare_command, "Show work against precision, method by method"},
    CommandEntry{"convert", convert_command, "Write a SPICE netlist as a YAML circuit"},
    CommandEntry{"schema", schema_command, "Write the JSON Schema of the YAML format, for editors"},
    CommandEntry{"plugins", plugins_command, "List the installed plugins, or describe one"},
    CommandEntry{"new", new_command, "Start a plugin project"},
    CommandEntry{"verify", verify_command, "Check a plugin against what it declares"},
};

} // namespace stampede::core
