#include "cli/commands.hpp"
#include "support/text.hpp"

#include <stampede/draft/writers/output_file.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core {
namespace {

struct ExampleFile {
    std::string_view example, name, text;
};

constexpr ExampleFile example_files[] = {
#include "examples.inc"
};

/// The example that a new plugin of each kind starts from.
constexpr std::pair<std::uint32_t, std::string_view> starting_points[] = {
    {STAMPEDE_DEVICE, "memristor"},    {STAMPEDE_INTEGRATOR, "sdirk"},
    {STAMPEDE_CONTROLLER, "cautious"}, {STAMPEDE_PARTITIONER, "neighbours"},
    {STAMPEDE_SOLVER, "dense"},        {STAMPEDE_ANALYSIS, "dissipation"},
    {STAMPEDE_WRITER, "tsv"}};

std::string replaced(std::string_view text, std::string_view old_text, std::string_view new_text) {
    std::string result;
    for (std::size_t at = 0; (at = text.find(old_text)) != std::string_view::npos;) {
        result.append(text.substr(0, at)).append(new_text);
        text.remove_prefix(at + old_text.size());
    }
    return result.append(text);
}

/// The name goes into CMake, C++, YAML and SPICE as it is.
void check_name(const std::string& name) {
    if (name.empty() || name.front() < 'a' || name.size() > 64 ||
        name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") != std::string::npos)
        throw InputError("'" + name +
                         "' cannot name a plugin: start with a lower-case letter, and go on with at most 63 "
                         "more, digits, '_' or '-'");
    if (has_word("all clean help install package test edit_cache rebuild_cache m", name))
        throw InputError("'" + name + "' cannot name a plugin: it means something else to CMake");
}

/// Lets the project find the SDK that came with this program, wherever that is.
std::string sdk_hint() {
    return fmt::format("REQUIRED HINTS [==[{}]==])", installation_folder().string());
}

class NewCommand final : public Command {
public:
    Arguments arguments() override {
        return {{"KIND", &kind_, "",
                 "device, integrator, controller, partitioner, solver, analysis or writer", true},
                {"NAME", &name_, "", "The plugin's name, and that of the folder to make", true}};
    }

    ExitStatus execute(CommandContext& context) override {
        const auto [kind, example] = starting_point();
        check_name(name_);
        std::error_code error;
        if (!std::filesystem::create_directory(name_, error))
            throw InputError("cannot make the folder " + name_ + ": " +
                             (error ? error.message() : "it exists"));
        if (context.catalogue.find(kind, name_))
            context.console.report(Severity::warning, "the new plugin will hide the installed " + name_);

        for (const ExampleFile& file : example_files) {
            if (file.example != example) continue;
            const auto path = std::filesystem::path(name_) / replaced(file.name, example, name_);
            write_file(path, replaced(replaced(file.text, example, name_), "REQUIRED)", sdk_hint()));
            context.console.print(path.string() + "\n");
        }
        context.console.say(fmt::format("To build, check and use it:\n"
                                        "  cd {0}\n"
                                        "  cmake -S . -B build && cmake --build build\n"
                                        "  stampede verify build/{0}.so\n"
                                        "  stampede run circuit.yaml --plugin-path build{1}",
                                        name_, kind == STAMPEDE_WRITER ? " -o out." + name_ : ""));
        return exit_done;
    }

private:
    [[nodiscard]] std::pair<std::uint32_t, std::string_view> starting_point() const {
        std::vector<std::string> kinds;
        for (const auto& point : starting_points) {
            if (kind_name(point.first) == lower(kind_)) return point;
            kinds.emplace_back(kind_name(point.first));
        }
        throw InputError("unknown kind '" + kind_ + "': there are " + listed(kinds) +
                         suggestion(kind_, kinds));
    }

    std::string kind_, name_;
};

} // namespace

std::unique_ptr<Command> new_command() {
    return std::make_unique<NewCommand>();
}

} // namespace stampede::core
