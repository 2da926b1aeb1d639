#pragma once

#include "cli/console.hpp"
#include "host/catalogue.hpp"

#include <variant>

namespace stampede::core {

enum ExitStatus { exit_done = 0, exit_failed = 1, exit_bad_input = 2 };

/// Something that a command takes, and the variable that receives it. A bool is a flag, an unsigned is at
/// least 1, and a list takes its option any number of times.
struct Argument {
    std::string names; ///< "-o,--output"; or "FILE", without a dash, for a positional one
    std::variant<bool*, unsigned*, double*, std::string*, std::vector<std::string>*> variable;
    std::string value_name; ///< stands for the value in the help
    std::string help;
    bool required = false;
};

using Arguments = std::vector<Argument>;

/// What every command is given. The catalogue follows --plugin-path, and holds the core's analyses.
struct CommandContext {
    Console& console;
    Reporter reporter;
    Catalogue& catalogue;
};

/// A subcommand. To add one, write NAME_command.cpp and list it in commands.hpp.
class Command {
public:
    virtual ~Command() = default;
    virtual Arguments arguments() = 0;
    /// An InputError or a SimulationError becomes its message and its exit status.
    virtual ExitStatus execute(CommandContext& context) = 0;
};

} // namespace stampede::core
