#include "netlist/spice/analyses.hpp"

#include "netlist/characters.hpp"
#include "netlist/spice/arguments.hpp"
#include "netlist/spice/directives.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

const stampede_spice_form* find_form(Analysis& analysis, const std::vector<PluginPtr>& plugins) {
    std::vector<PluginPtr> owners;
    std::vector<const stampede_spice_form*> forms;
    for (const PluginPtr& plugin : plugins) {
        for (const stampede_spice_form& form : plugin->spice_forms()) {
            if (form.card == nullptr || analysis.name != form.card) continue;
            owners.push_back(plugin);
            forms.push_back(&form);
        }
    }
    const std::size_t chosen = select_form(forms, {analysis.spice_card, analysis.where}, true);
    if (chosen == forms.size()) return nullptr;
    analysis.plugin = owners[chosen];
    return forms[chosen];
}

[[noreturn]] void refuse_card(const Analysis& analysis, Catalogue& catalogue) {
    std::vector<std::string> known = directive_names();
    for (const PluginPtr& plugin : catalogue.all(STAMPEDE_ANALYSIS)) {
        for (const stampede_spice_form& form : plugin->spice_forms()) {
            if (form.card == nullptr) continue;
            if (analysis.name == form.card)
                throw InputError(analysis.where, fmt::format("'{}' needs one of these keys: {}", form.card,
                                                             form.selected_by));
            known.emplace_back(form.card);
        }
    }
    throw InputError(analysis.where, fmt::format("the card '{}' is unknown or not supported{}",
                                                 excerpt(analysis.name), suggestion(analysis.name, known)));
}

/// LTspice's ".tran 400u": if values are missing, the optional ones at the front are those left out.
std::string positional_for(const stampede_spice_form& form, const Keys& keys, Scanner line) {
    std::size_t given = 0;
    while (!line.at_end() && line.peek_key().empty()) {
        const stampede_parameter* named = keys.find(line.peek_word());
        if (line.value().empty()) break;
        if (named == nullptr || named->type != STAMPEDE_FLAG) ++given;
    }
    const auto names = words(form.positional);
    const auto is_required = [&](std::string_view name) {
        return (keys.require(name, line.where()).flags & STAMPEDE_REQUIRED) != 0;
    };
    auto needed =
        static_cast<std::size_t>(names.rend() - std::find_if(names.rbegin(), names.rend(), is_required));
    std::string result;
    for (const std::string_view name : names) {
        if (result.empty() && needed > given && !is_required(name))
            --needed;
        else
            result.append(result.empty() ? "" : " ").append(name);
    }
    return result;
}

/// PSpice's ".dc lin param x ..." says what goes without saying.
Scanner after_sweep_type(const Analysis& analysis) {
    Scanner line(analysis.spice_card, analysis.where);
    for (Scanner ahead = line; analysis.name == ".dc"; line = ahead) {
        const std::string_view word = ahead.peek_word();
        if (!has_word("lin param dec oct", word) || !ahead.take_word(word) || ahead.peek_word().empty())
            break;
        if (word == "dec" || word == "oct")
            line.fail(fmt::format("a '{}' sweep is not supported by .dc; use .step", word));
    }
    return line;
}

} // namespace

void read_spice_analysis(Analysis& analysis, Linker& linker) {
    Catalogue& catalogue = linker.reader.catalogue;
    // Most cards are named as their plugin is, which spares loading the others.
    const std::string_view name = analysis.name.substr(1);
    const PluginPtr namesake = is_identifier(name) ? catalogue.find(STAMPEDE_ANALYSIS, name) : nullptr;
    const stampede_spice_form* declared = namesake != nullptr ? find_form(analysis, {namesake}) : nullptr;
    if (declared == nullptr) declared = find_form(analysis, catalogue.all(STAMPEDE_ANALYSIS));
    if (declared == nullptr) refuse_card(analysis, catalogue);

    const Scanner line = after_sweep_type(analysis);
    const Keys& keys = linker.keys_of(*analysis.plugin);
    const std::string positional = positional_for(*declared, keys, line);
    stampede_spice_form form = *declared;
    form.positional = positional.c_str();
    ArgumentReader reader(ArgumentReader::Card::analysis, keys, form, linker.reader);
    reader.read(line);
    reader.add_implied(analysis.where);
    analysis.name = analysis.plugin->name();
    analysis.arguments = linker.arena.copy(reader.arguments);
}

} // namespace stampede::core::netlist
