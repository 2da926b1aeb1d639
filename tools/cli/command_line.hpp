#pragma once

#include "cli/command.hpp"

namespace stampede::core {

struct CommandLine {
    std::unique_ptr<Command> command; ///< null if the help or the version was asked for, and has been printed
    std::vector<std::filesystem::path> plugin_folders;
};

/// Throws InputError for wrong usage.
CommandLine parse_command_line(int argc, const char* const* argv, Console& console);

} // namespace stampede::core
