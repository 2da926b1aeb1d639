#include "cli/plugin_pages.hpp"

#include "circuit/options.hpp"
#include "support/text.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <stampede/abi/device.h>
#include <stampede/abi/integrator.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <utility>

namespace stampede::core {
namespace {

std::string text_of(const char* text) {
    return text != nullptr ? text : "";
}

std::string number_text(double number) {
    return fmt::format("{:.6g}", number);
}

std::string default_of(const stampede_parameter& parameter) {
    if ((parameter.flags & STAMPEDE_REQUIRED) != 0) return "required";
    if ((parameter.flags & STAMPEDE_NO_DEFAULT) != 0) return "";
    if (parameter.type == STAMPEDE_FLAG) return parameter.default_number != 0 ? "on" : "off";
    const bool number = parameter.type == STAMPEDE_REAL || parameter.type == STAMPEDE_INTEGER;
    return number ? number_text(parameter.default_number) : text_of(parameter.default_text);
}

std::string range_of(const stampede_parameter& parameter) {
    if (parameter.minimum == 0 && parameter.maximum == 0) return "";
    const bool open = (parameter.flags & STAMPEDE_ABOVE_MINIMUM) != 0;
    const auto least = number_text(parameter.minimum);
    const auto most = number_text(parameter.maximum);
    if (std::isinf(parameter.maximum))
        return std::isinf(parameter.minimum) ? "" : (open ? "> " : "≥ ") + least;
    if (std::isinf(parameter.minimum)) return "≤ " + most;
    return open ? fmt::format("> {}, ≤ {}", least, most) : fmt::format("{} to {}", least, most);
}

std::string values_of(const stampede_parameter& parameter) {
    const auto named = fmt::format("{}", fmt::join(words(parameter.words), ", "));
    switch (parameter.type) {
    case STAMPEDE_REAL: return range_of(parameter);
    case STAMPEDE_INTEGER: return "whole " + range_of(parameter);
    case STAMPEDE_FLAG: return "on, off";
    case STAMPEDE_TEXT: return named.empty() ? "text" : named;
    case STAMPEDE_NUMBERS: return named.empty() ? "numbers" : "{" + named + "}";
    case STAMPEDE_NAMES: return "names";
    case STAMPEDE_DEVICES: return "devices";
    default: return "expression";
    }
}

std::string spelling_of(const stampede_spice_form& form) {
    auto text = text_of(form.card);
    if (!text.starts_with('.')) text += "NAME NODES";
    if (form.model_type != nullptr) text += " MODEL";
    for (const auto word : words(form.positional)) text += fmt::format(" {}", word);
    if (form.selected_by != nullptr) text += fmt::format(" {}=...", fmt::join(words(form.selected_by), "/"));
    if (form.model_type != nullptr) text += fmt::format(", .model MODEL {}", form.model_type);
    if (form.level != 0) text += fmt::format(" level={}", form.level);
    return text;
}

std::string terminals_of(const stampede_device& device) {
    const auto names = words(device.terminals);
    std::string text;
    for (std::size_t k = 0; k < names.size(); ++k) {
        const bool optional = k + device.optional_terminals >= names.size();
        text += fmt::format("{}{}{}{}", k > 0 ? " " : "", optional ? "[" : "", names[k], optional ? "]" : "");
    }
    return text;
}

std::string properties_of(const stampede_integrator& method) {
    return fmt::format("order {}, DAE index up to {}{}{}", method.order, method.max_index,
                       (method.flags & STAMPEDE_STIFF_DECAY) != 0 ? ", stiff decay" : "",
                       (method.flags & STAMPEDE_MULTIRATE) != 0 ? ", multirate" : "");
}

/// Builds a page in either markup.
class Page {
public:
    Page(Markup markup, std::string_view heading) : markdown_(markup == Markup::markdown) {
        text_ = fmt::format("{}{}\n", markdown_ ? "### " : "", heading);
    }

    void paragraph(std::string_view text) { text_ += fmt::format("\n{}\n", escaped(text)); }

    void fact(std::string_view label, std::string_view value) {
        if (value.empty()) return;
        if (!std::exchange(has_facts_, true)) text_ += '\n';
        text_ +=
            markdown_ ? fmt::format("- {}: `{}`\n", label, value) : fmt::format("  {:<12}{}\n", label, value);
    }

    void parameters(std::span<const stampede_parameter> parameters) {
        Table working{"", {"name", "default", "unit", "values", "meaning"}, {}};
        std::vector<std::string> ignored;
        std::vector<std::string> unsupported;
        for (const auto& parameter : parameters) {
            auto names = words(parameter.aliases);
            names.insert(names.begin(), parameter.name);
            const auto name = fmt::format("{}", fmt::join(names, ", "));
            if ((parameter.flags & STAMPEDE_NO_EFFECT) != 0)
                ignored.push_back(name);
            else if ((parameter.flags & STAMPEDE_UNSUPPORTED) != 0)
                unsupported.push_back(name);
            else
                working.rows.push_back({name, default_of(parameter), text_of(parameter.unit),
                                        values_of(parameter), text_of(parameter.help)});
        }
        if (!working.rows.empty()) text_ += '\n' + (markdown_ ? markdown_table(working) : aligned(working));
        if (!ignored.empty())
            paragraph(fmt::format("Accepted, with no effect: {}.", fmt::join(ignored, ", ")));
        if (!unsupported.empty())
            paragraph(fmt::format("Not modelled, and warned of: {}.", fmt::join(unsupported, ", ")));
    }

    void outputs(std::span<const stampede_output> outputs) {
        Table table{"", {"output", "unit", "meaning"}, {}};
        for (const auto& output : outputs) {
            auto names = words(output.aliases);
            names.insert(names.begin(), output.name);
            table.rows.push_back(
                {fmt::format("{}", fmt::join(names, ", ")), text_of(output.unit), text_of(output.help)});
        }
        if (!table.rows.empty()) text_ += '\n' + (markdown_ ? markdown_table(table) : aligned(table));
    }

    [[nodiscard]] const std::string& text() const { return text_; }

private:
    [[nodiscard]] std::string escaped(std::string_view text) const {
        std::string result;
        for (const char c : text) {
            if (markdown_ && (c == '|' || c == '*' || c == '<')) result += '\\';
            result += c;
        }
        return result;
    }

    [[nodiscard]] std::string markdown_table(const Table& table) const {
        auto text = fmt::format("| {} |\n|{}|\n", fmt::join(table.columns, " | "),
                                fmt::join(std::vector<std::string>(table.columns.size(), "---"), "|"));
        for (const auto& row : table.rows) {
            text += fmt::format("| `{}` |", cell_text(row[0]));
            for (const auto& cell : std::span(row).subspan(1)) text += ' ' + escaped(cell_text(cell)) + " |";
            text += '\n';
        }
        return text;
    }

    bool markdown_;
    bool has_facts_ = false;
    std::string text_;
};

} // namespace

std::string summary_of(const Plugin& plugin) {
    const auto help = text_of(plugin.descriptor->help);
    return help.substr(0, help.find('\n'));
}

std::string plugin_page(const Plugin& plugin, Markup markup) {
    const auto& descriptor = *plugin.descriptor;
    const bool terminal = markup == Markup::terminal;
    Page page(markup,
              terminal ? fmt::format("{} ({})", plugin.name(), kind_name(descriptor.kind)) : descriptor.name);
    page.paragraph(text_of(descriptor.help));
    page.fact("Aliases", text_of(descriptor.aliases));
    if (descriptor.kind == STAMPEDE_DEVICE) page.fact("Nodes", terminals_of(plugin.table<stampede_device>()));
    if (descriptor.kind == STAMPEDE_INTEGRATOR)
        page.fact("Method", properties_of(plugin.table<stampede_integrator>()));
    for (const auto& form : plugin.spice_forms()) page.fact("SPICE", spelling_of(form));
    if (terminal) page.fact("Library", plugin.path.string());
    page.parameters(plugin.parameters());
    page.outputs(plugin.outputs());
    return page.text();
}

std::string options_page(Markup markup) {
    Page page(markup, "options");
    page.paragraph("Set by --option KEY=VALUE, under options: in YAML, or by .options in SPICE.");
    page.parameters(option_parameters());
    return page.text();
}

} // namespace stampede::core
