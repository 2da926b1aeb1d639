#include "netlist/flatten/expansion.hpp"
#include "netlist/flatten/saving.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace stampede::core {
namespace {
using namespace netlist;

/// What a flat circuit points to.
struct Storage {
    std::shared_ptr<const Description> description;
    Arena arena;
};

void set_options(Options& options, const Description& description, const Overrides& overrides,
                 Evaluator& evaluator, Frame& top) {
    const auto override = [&] {
        for (const auto& [key, value] : overrides.options) set_option(options, key, value, {});
    };
    override(); // first too, since an expression may read the temperature
    for (const Argument& option : description.options) {
        const bool is_text = option_parameters()[option.parameter].type == STAMPEDE_TEXT;
        set_option(options, option.key,
                   is_text ? std::string(option.text) : fmt::format("{}", evaluator.number(option, top)),
                   option.where);
        override();
    }
}

/// The circuit's own parameters must make sense even if nothing reads them. A library's need not.
void check_parameters(const Description& description, Evaluator& evaluator, Frame& top) {
    for (Binding& binding : top.bindings) {
        const std::string* file = binding.argument->where.file;
        if (file == nullptr || file == &description.files.front()) evaluator.check(binding, top);
    }
}

FlatAnalysis flat_analysis(const Analysis& analysis, Values& values, Frame& top) {
    const Plugin& plugin = *analysis.plugin;
    FlatAnalysis flat{analysis.plugin, default_values(plugin.parameters()), analysis.where};
    for (const Argument& argument : analysis.arguments)
        flat.values[argument.parameter] = values.of(argument, plugin, plugin.name(), top);
    for (std::size_t i = 0; i < flat.values.size(); ++i)
        if ((plugin.parameters()[i].flags & STAMPEDE_REQUIRED) != 0 && flat.values[i].given == 0)
            throw InputError(analysis.where, fmt::format("'{}' needs a value for '{}'", plugin.name(),
                                                         plugin.parameters()[i].name));
    return flat;
}

} // namespace

FlatCircuit flatten(const std::shared_ptr<const Description>& description, const Overrides& overrides,
                    Catalogue& catalogue, const Reporter& reporter) {
    const auto storage = std::make_shared<Storage>();
    storage->description = description;
    const Location file{&description->files.front()};
    FlatCircuit circuit{.title = description->title, .storage = storage};

    Frame top(description->top());
    Names names(*description, circuit);
    Evaluator evaluator(storage->arena, circuit.options, [&](std::string_view node, const Frame& instance) {
        return names.node_name(node, instance);
    });
    evaluator.draws = Draws(overrides.sample);
    Values values(evaluator, storage->arena, reporter);
    Changes changes(overrides, top, storage->arena);

    set_options(circuit.options, *description, overrides, evaluator, top);
    top.forget_values(); // those read so far may have seen the default temperature
    check_parameters(*description, evaluator, top);
    Saving saving(*description, overrides, circuit, names, catalogue);
    Expansion expansion(circuit, top, evaluator, names, values, changes, saving);
    expansion.expand();
    if (circuit.devices.empty()) throw InputError(file, "the circuit has no devices");
    changes.check_all_taken(circuit, description->top());

    for (const Analysis& analysis : description->analyses)
        circuit.analyses.push_back(flat_analysis(analysis, values, top));
    if (circuit.analyses.empty())
        circuit.analyses.push_back(flat_analysis(
            {.where = file, .plugin = catalogue.require(STAMPEDE_ANALYSIS, "op", file)}, values, top));
    values.resolve_references(names);
    for (FlatAnalysis& analysis : circuit.analyses) analysis.storage = storage;
    saving.list_signals();
    circuit.is_random = evaluator.draws.any();
    return circuit;
}

} // namespace stampede::core
