#include "cli/commands.hpp"
#include "cli/plugin_pages.hpp"
#include "support/text.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace stampede::core {
namespace {

struct Kind {
    std::uint32_t id;
    std::string_view heading;
};

constexpr std::array kinds{Kind{STAMPEDE_DEVICE, "Devices"},
                           Kind{STAMPEDE_ANALYSIS, "Analyses"},
                           Kind{STAMPEDE_INTEGRATOR, "Integrators"},
                           Kind{STAMPEDE_CONTROLLER, "Controllers"},
                           Kind{STAMPEDE_PARTITIONER, "Partitioners"},
                           Kind{STAMPEDE_SOLVER, "Solvers"},
                           Kind{STAMPEDE_WRITER, "Writers"}};

std::vector<PluginPtr> by_name(Catalogue& catalogue, Kind kind) {
    auto plugins = catalogue.all(kind.id);
    std::sort(plugins.begin(), plugins.end(),
              [](const auto& a, const auto& b) { return a->name() < b->name(); });
    return plugins;
}

std::string overview(Catalogue& catalogue) {
    std::string text;
    for (const auto kind : kinds) {
        Table table;
        for (const auto& plugin : by_name(catalogue, kind))
            table.rows.push_back({fmt::format("{:<16}", plugin->name()), summary_of(*plugin)});
        text += fmt::format("{}\n{}\n", kind.heading, aligned(table));
    }
    return text +
           "'stampede plugins NAME' describes one; 'stampede plugins options' lists the options of a run.\n";
}

std::string reference(Catalogue& catalogue) {
    std::string contents;
    std::string pages;
    for (const auto kind : kinds) {
        std::vector<std::string> links;
        pages += fmt::format("\n## {}\n", kind.heading);
        for (const auto& plugin : by_name(catalogue, kind)) {
            links.push_back(fmt::format("[{0}](#{0})", plugin->name()));
            pages += '\n' + plugin_page(*plugin, Markup::markdown);
        }
        contents += fmt::format("| {} | {} |\n", kind.heading, fmt::join(links, ", "));
    }
    return "# Reference\n\nThe [options](#options) of a run and every plugin, as they declare themselves. "
           "`stampede plugins --markdown` writes this page.\n\n| kind | plugins |\n|---|---|\n" +
           contents + "\n## Runs\n\n" + options_page(Markup::markdown) + pages;
}

/// Plugins of different kinds may share a name.
std::string describe(Catalogue& catalogue, const std::string& name, Markup markup) {
    std::vector<std::string> pages;
    if (name == "options") pages.push_back(options_page(markup));
    for (const auto kind : kinds)
        if (const auto plugin = catalogue.find(kind.id, name)) pages.push_back(plugin_page(*plugin, markup));
    if (!pages.empty()) return fmt::format("{}", fmt::join(pages, "\n"));

    std::vector<std::string> known{"options"};
    for (const auto kind : kinds)
        for (const auto& plugin : catalogue.all(kind.id)) known.emplace_back(plugin->name());
    throw InputError("unknown plugin '" + name + "'" + suggestion(name, known));
}

class PluginsCommand final : public Command {
public:
    Arguments arguments() override {
        return {{"NAME", &name_, "", "The plugin to describe, or 'options'"},
                {"--markdown", &markdown_, "", "Write Markdown; without NAME, the whole reference"}};
    }

    ExitStatus execute(CommandContext& context) override {
        auto& catalogue = context.catalogue;
        if (name_.empty())
            context.console.print(markdown_ ? reference(catalogue) : overview(catalogue));
        else
            context.console.print(
                describe(catalogue, lower(name_), markdown_ ? Markup::markdown : Markup::terminal));
        return exit_done;
    }

private:
    std::string name_;
    bool markdown_ = false;
};

} // namespace

std::unique_ptr<Command> plugins_command() {
    return std::make_unique<PluginsCommand>();
}

} // namespace stampede::core
