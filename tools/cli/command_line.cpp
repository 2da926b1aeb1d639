// The one file that knows CLI11.
#include "cli/command_line.hpp"

#include "cli/commands.hpp"
#include "support/text.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace stampede::core {
namespace {

/// Stores an argument's values in its variable. Numbers are read as in a circuit, so 10u is one.
struct Store {
    const Argument& argument;
    const CLI::results_t& values;

    void operator()(bool* flag) const { *flag = true; }
    void operator()(std::string* text) const { *text = values.back(); }
    void operator()(std::vector<std::string>* list) const { *list = values; }
    void operator()(double* number) const {
        const auto value = parse_number(values.back());
        if (!value) refuse("a number");
        *number = *value;
    }
    void operator()(unsigned* count) const {
        const double value = parse_number(values.back()).value_or(0);
        if (value < 1 || value > 1e9 || value != std::floor(value)) refuse("a whole number of at least 1");
        *count = static_cast<unsigned>(value);
    }
    [[noreturn]] void refuse(const std::string& wanted) const {
        throw InputError(argument.names + " takes " + wanted + ", not '" + values.back() + "'");
    }
};

void declare(CLI::App& app, const Argument& argument) {
    if (auto* const* flag = std::get_if<bool*>(&argument.variable)) {
        app.add_flag(argument.names, **flag, argument.help);
        return;
    }
    const CLI::callback_t store = [argument](const CLI::results_t& values) {
        std::visit(Store{argument, values}, argument.variable);
        return true;
    };
    auto* option = app.add_option(argument.names, store, argument.help)->type_name(argument.value_name);
    option->required(argument.required);
    const bool list = std::holds_alternative<std::vector<std::string>*>(argument.variable);
    option->multi_option_policy(list ? CLI::MultiOptionPolicy::TakeAll : CLI::MultiOptionPolicy::TakeLast);
    if (list && option->get_positional()) option->expected(-1)->allow_extra_args();
}

/// Names the first word that nothing took, with the nearest right spelling.
[[noreturn]] void refuse_extra(const CLI::App& app, const CLI::App* chosen) {
    const auto extra = app.remaining(true).front();
    std::vector<std::string> known;
    if (chosen == nullptr && !extra.starts_with('-')) {
        for (const auto& entry : commands) known.emplace_back(entry.name);
        std::error_code ignored;
        const bool file = std::filesystem::is_regular_file(extra, ignored);
        const auto hint = file ? "; did you mean 'stampede run " + extra + "'?" : suggestion(extra, known);
        throw InputError("unknown command '" + extra + "'" +
                         (hint.empty() ? "; there are " + listed(known, 20) : hint));
    }
    if (!extra.starts_with('-')) throw InputError("unexpected argument '" + extra + "'");
    for (const auto* option : (chosen != nullptr ? chosen : &app)->get_options())
        for (const auto& name : option->get_lnames()) known.push_back("--" + name);
    const auto name = extra.substr(0, extra.find('='));
    throw InputError("unknown option '" + name + "'" + suggestion(name, known));
}

} // namespace

CommandLine parse_command_line(int argc, const char* const* argv, Console& console) {
    CLI::App app("Stampede, a circuit simulator made of plugins", "stampede");
    app.require_subcommand(0, 1);
    app.get_formatter()->column_width(32);
    app.set_version_flag("--version", "stampede " STAMPEDE_VERSION " (plugin ABI " +
                                          std::to_string(STAMPEDE_ABI_VERSION) + ")");

    CommandLine line;
    const CLI::App* chosen = nullptr;
    std::vector<std::string> folders;
    for (const auto& entry : commands) {
        auto* subcommand = app.add_subcommand(entry.name, entry.help);
        // Only the command in use declares its arguments.
        subcommand->preparse_callback([&, subcommand, make = entry.make](std::size_t) {
            chosen = subcommand;
            line.command = make();
            for (const auto& argument : line.command->arguments()) declare(*subcommand, argument);
            declare(*subcommand,
                    {"--plugin-path", &folders, "FOLDER", "Look for plugins here first; may be repeated"});
        });
    }

    try {
        app.parse(argc, argv);
    } catch (const CLI::CallForVersion& version) {
        console.print(std::string(version.what()) + '\n');
        return {};
    } catch (const CLI::CallForHelp&) {
        console.print(app.help());
        return {};
    } catch (const CLI::ParseError& error) {
        if (app.remaining_size(true) > 0) refuse_extra(app, chosen);
        throw InputError(std::string(error.what()) + "; see 'stampede " +
                         (chosen != nullptr ? chosen->get_name() + ' ' : "") + "--help'");
    }
    if (!line.command) throw InputError("a command is needed\n\n" + app.help());

    line.plugin_folders.assign(folders.begin(), folders.end());
    return line;
}

} // namespace stampede::core
