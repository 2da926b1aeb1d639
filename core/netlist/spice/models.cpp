#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "netlist/linker.hpp"
#include "netlist/spice/arguments.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

struct ModelCard {
    std::string_view type;
    std::string parameters;
};

/// PSpice's "AKO:other" (a kind of) starts from another card's parameters.
ModelCard split_card(const Model& model, std::size_t depth = 0) {
    Scanner line(model.spice_card, model.where);
    ModelCard card;
    if (line.rest().starts_with("ako:")) {
        line = {line.rest().substr(4), model.where};
        const std::string_view name = line.name();
        const Model* base = model.owner->find_model(name);
        if (base == nullptr || base->spice_card.empty()) refuse_model(name, *model.owner, model.where);
        if (depth > limits::include_depth)
            line.fail(fmt::format("model '{}' is a kind of itself: AKO forms a cycle", model.name));
        card = split_card(*base, depth + 1);
    }
    if (const std::string_view type = line.peek_word(); !type.empty() && line.peek_key().empty()) {
        line.take_word(type);
        card.type = type;
    }
    if (card.type.empty()) line.fail(fmt::format("model '{}' has no type", model.name));
    card.parameters.append(" ").append(line.rest());
    return card;
}

double level_of(const Model& model, const Scanner& parameters) {
    double level = 1;
    for (const Argument& key : survey(parameters, true)) {
        if (key.key != "level") continue;
        const auto number = parse_number(key.text);
        if (!number)
            parameters.fail(fmt::format("the level of model '{}' must be a plain number", model.name));
        level = *number;
    }
    return level;
}

} // namespace

void SpiceDevices::link_model(Model& model, char letter) {
    if (model.duplicate.file != nullptr)
        linker_.reader.warn(model.duplicate, fmt::format("model '{}' is defined again; {}", model.name,
                                                         located(model.where, "this first one is used")));
    const PluginPtr plugin = model.spice_card.empty()
                                 ? linker_.reader.catalogue.require(STAMPEDE_DEVICE, model.type, model.where)
                                 : read_model_card(model, letter);
    linker_.bind(model.arguments, *plugin);
    model.plugin = plugin;
}

PluginPtr SpiceDevices::read_model_card(Model& model, char letter) {
    load_forms();
    const ModelCard card = split_card(model);
    const Scanner parameters(linker_.arena.text(card.parameters), model.where);
    const double level = level_of(model, parameters);

    std::vector<const Form*> forms;
    std::set<std::string> types, levels;
    for (const Letter& each : letters_) {
        for (const Form& form : each.with_model) {
            types.insert(form.spelling->model_type);
            if (card.type != form.spelling->model_type) continue;
            levels.insert(std::to_string(form.spelling->level));
            if (form.spelling->level == 0 || form.spelling->level == level) forms.push_back(&form);
        }
    }
    std::stable_partition(forms.begin(), forms.end(),
                          [&](const Form* form) { return form->spelling->card[0] == letter; });
    std::vector<const stampede_spice_form*> spellings;
    spellings.reserve(forms.size());
    for (const Form* form : forms) spellings.push_back(form->spelling);
    const std::size_t chosen = select_form(spellings, parameters, true);

    if (levels.empty())
        throw InputError(model.where,
                         fmt::format("model '{}' has the type '{}', which is not supported{}", model.name,
                                     excerpt(card.type),
                                     suggestion(card.type, std::vector(types.begin(), types.end()))));
    if (forms.empty())
        throw InputError(
            model.where,
            fmt::format("model '{}' is {} level {}, which is not supported; the installed levels are {}",
                        model.name, card.type, level, listed(std::vector(levels.begin(), levels.end()))));
    if (chosen == forms.size())
        parameters.fail(
            fmt::format("model '{}' needs one of these keys: {}", model.name, spellings[0]->selected_by));

    const Form& form = *forms[chosen];
    ArgumentReader reader(ArgumentReader::Card::model, linker_.keys_of(*form.plugin), *form.spelling,
                          linker_.reader);
    reader.read(parameters);
    reader.add_implied(model.where);
    model.type = form.plugin->name();
    model.arguments = linker_.arena.copy(reader.arguments);
    model.form = form.spelling;
    return form.plugin;
}

void refuse_model(std::string_view name, const Definition& scope, const Location& where) {
    std::vector<std::string> known;
    for (const Definition* each = &scope; each != nullptr; each = each->parent)
        for (const auto& model : each->models) known.emplace_back(model.first);
    const bool is_binned = std::find(known.begin(), known.end(), std::string(name) + ".1") != known.end();
    throw InputError(where, fmt::format("unknown model '{}'{}", excerpt(name),
                                        is_binned ? ": models in bins by size are not supported"
                                                  : suggestion(name, known)));
}

} // namespace stampede::core::netlist
