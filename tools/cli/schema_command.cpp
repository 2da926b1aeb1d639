#include "circuit/options.hpp"
#include "cli/commands.hpp"
#include "library/hosted_writer.hpp"
#include "support/text.hpp"

#include <stampede/draft/writers/output_file.hpp>

#include <nlohmann/json.hpp>
#include <stampede/abi/device.h>

#include <cmath>

namespace stampede::core {
namespace {

using Json = nlohmann::json;

/// The part of the format that no plugin changes. YAML's own types are no guide to it: 1k and 2 * load are
/// strings there, and the nodes 0, on and null are not.
constexpr const char* frame = R"json({
  "$schema": "http://json-schema.org/draft-07/schema#",
  "title": "Stampede circuit, format 1",
  "type": "object",
  "additionalProperties": false,
  "properties": {
    "stampede": {"enum": [1, "1"], "description": "the version of the format"},
    "title": {"$ref": "#/definitions/name"},
    "include": {"description": "YAML or SPICE files, relative to this one",
                "anyOf": [{"$ref": "#/definitions/include"}, {"type": "array", "items": {"$ref": "#/definitions/include"}}]},
    "plugins": {"description": "libraries to load under --trust, relative to this file", "$ref": "#/definitions/names"},
    "globals": {"description": "nodes that are the same in every subcircuit", "$ref": "#/definitions/names"},
    "analyses": {"anyOf": [{"$ref": "#/definitions/analysis"}, {"type": "array", "items": {"$ref": "#/definitions/analysis"}}]},
    "save": {"description": "v(node), v(node,node), i(device) or all", "$ref": "#/definitions/names"}
  },
  "definitions": {
    "name": {"type": ["string", "number", "boolean", "null"]},
    "names": {"type": ["string", "number", "array"], "items": {"$ref": "#/definitions/name"}},
    "value": {"type": ["number", "string"]},
    "values": {"type": ["object", "null"], "additionalProperties": {"$ref": "#/definitions/value"}},
    "include": {"type": ["string", "object"], "required": ["file"], "additionalProperties": false,
                "properties": {"file": {"type": "string"}, "section": {"$ref": "#/definitions/name"}}},
    "subcircuit": {"type": "object", "additionalProperties": false, "properties": {"ports": {"$ref": "#/definitions/names"}}},
    "model": {"type": "object", "required": ["type"], "properties": {}, "allOf": []},
    "device": {
      "type": "object",
      "oneOf": [{"required": ["type"]}, {"required": ["model"]}, {"required": ["subcircuit"]}, {"required": ["devices"]}],
      "properties": {
        "model": {"$ref": "#/definitions/name"},
        "subcircuit": {"$ref": "#/definitions/name"},
        "nodes": {"$ref": "#/definitions/names"},
        "multiplier": {"description": "how many stand in parallel", "$ref": "#/definitions/value"},
        "params": {"description": "parameters, for those named like one of these keys", "type": "object"},
        "repeat": {"description": "each index with [first, last] or [first, last, step]", "type": "object",
                   "additionalProperties": {"type": "array", "minItems": 2, "maxItems": 3}},
        "if": {"description": "it stands there only if this is not 0", "type": ["number", "string", "boolean"]},
        "devices": {"$ref": "#/definitions/devices"}
      },
      "allOf": []
    },
    "devices": {"type": ["object", "null"], "additionalProperties": {"$ref": "#/definitions/device"}},
    "analysis": {"type": ["string", "object"], "additionalProperties": false, "properties": {}}
  }
})json";

/// What the circuit and a subcircuit both hold.
constexpr const char* definition_keys = R"json({
  "params": {"$ref": "#/definitions/values"},
  "functions": {"description": "name(a, b): expression", "$ref": "#/definitions/values"},
  "models": {"type": ["object", "null"], "additionalProperties": {"$ref": "#/definitions/model"}},
  "subcircuits": {"type": ["object", "null"], "additionalProperties": {"$ref": "#/definitions/subcircuit"}},
  "devices": {"$ref": "#/definitions/devices"},
  "ic": {"description": "voltages at the start of a transient", "$ref": "#/definitions/values"},
  "nodeset": {"description": "first guesses for the operating point", "$ref": "#/definitions/values"}
})json";

Json types(std::initializer_list<const char*> names) {
    return {{"type", std::vector<std::string>(names.begin(), names.end())}};
}

Json number_schema(const stampede_parameter& parameter) {
    Json schema = types({parameter.type == STAMPEDE_INTEGER ? "integer" : "number", "string"});
    if ((parameter.flags & (STAMPEDE_REQUIRED | STAMPEDE_NO_DEFAULT)) == 0 &&
        std::isfinite(parameter.default_number))
        schema["default"] = parameter.default_number;
    if (parameter.minimum == 0 && parameter.maximum == 0) return schema;
    if (std::isfinite(parameter.minimum))
        schema[(parameter.flags & STAMPEDE_ABOVE_MINIMUM) != 0 ? "exclusiveMinimum" : "minimum"] =
            parameter.minimum;
    if (std::isfinite(parameter.maximum)) schema["maximum"] = parameter.maximum;
    return schema;
}

Json value_schema(const stampede_parameter& parameter) {
    switch (parameter.type) {
    case STAMPEDE_REAL:
    case STAMPEDE_INTEGER: return number_schema(parameter);
    case STAMPEDE_FLAG: return types({"boolean", "integer", "string"});
    case STAMPEDE_TEXT:
        return parameter.words != nullptr ? Json{{"enum", words(parameter.words)}}
                                          : types({"string", "number", "array", "object"});
    case STAMPEDE_NUMBERS: {
        Json schema = types({"array", "object", "number", "string"});
        schema["additionalProperties"] = false;
        schema["properties"]["file"] = types({"string"});
        for (const std::string_view word : words(parameter.words))
            schema["properties"][std::string(word)] = types({"number", "string"});
        return schema;
    }
    case STAMPEDE_EXPRESSION: return types({"string", "number"});
    default: return types({"array", "string", "number"});
    }
}

std::string summary(const Plugin& plugin) {
    const std::string help = plugin.descriptor->help != nullptr ? plugin.descriptor->help : "";
    return help.substr(0, help.find('\n'));
}

std::vector<std::string_view> spellings(const char* name, const char* aliases) {
    std::vector<std::string_view> names = words(aliases);
    names.insert(names.begin(), name);
    return names;
}

class Schema {
public:
    explicit Schema(Catalogue& catalogue) : catalogue_(catalogue), root_(Json::parse(frame)) {
        root_["properties"].update(Json::parse(definition_keys));
        definition("subcircuit")["properties"].update(Json::parse(definition_keys));
        for (const auto kind :
             {STAMPEDE_INTEGRATOR, STAMPEDE_CONTROLLER, STAMPEDE_PARTITIONER, STAMPEDE_SOLVER})
            add_choice(kind);
        root_["properties"]["options"] = map_of(option_parameters());
        for (const PluginPtr& plugin : catalogue.all(STAMPEDE_DEVICE)) add_device(*plugin);
        for (const PluginPtr& plugin : catalogue.all(STAMPEDE_ANALYSIS)) add_analysis(*plugin);
    }

    [[nodiscard]] std::string text() const {
        return root_.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
    }

private:
    Json& definition(std::string_view name) { return root_["definitions"][std::string(name)]; }
    static Json reference(std::string_view name) { return {{"$ref", "#/definitions/" + std::string(name)}}; }

    /// A map of these parameters, and of the other keys that are listed.
    static Json map_of(std::span<const stampede_parameter> parameters, const char* other_keys = nullptr) {
        Json properties = Json::object();
        for (const stampede_parameter& parameter : parameters) {
            const std::string_view name = parameter.name;
            Json schema = value_schema(parameter);
            if (parameter.type == STAMPEDE_TEXT && has_word("method controller partitioner solver", name))
                schema = {{"allOf", {reference(name == "method" ? "integrator" : name)}}};
            std::string help = parameter.help != nullptr ? parameter.help : "";
            if (parameter.unit != nullptr && *parameter.unit != '\0')
                help += std::string(" (") + parameter.unit + ')';
            schema["description"] = help;
            for (const std::string_view key : spellings(parameter.name, parameter.aliases))
                properties[std::string(key)] = schema;
        }
        for (const std::string_view key : words(other_keys)) properties[std::string(key)] = true;
        Json schema = types({"object", "null"});
        schema["properties"] = properties;
        schema["additionalProperties"] = false;
        return schema;
    }

    /// Lets `key` name the plugin, and requires `then` where it does.
    static void add_case(Json& schema, const char* key, const Plugin& plugin, const Json& then) {
        const auto names = spellings(plugin.descriptor->name, plugin.descriptor->aliases);
        for (const std::string_view name : names)
            schema["properties"][key]["anyOf"].push_back({{"const", name}, {"description", summary(plugin)}});
        Json condition = {{"type", "object"}, {"required", Json::array({key})}};
        condition["properties"][key]["enum"] = names;
        schema["allOf"].push_back({{"if", condition}, {"then", then}});
    }

    void add_choice(std::uint32_t kind) {
        Json schema = types({"string", "object"});
        schema["required"] = Json::array({"name"});
        for (const PluginPtr& plugin : catalogue_.all(kind)) {
            schema["examples"].push_back(plugin->name());
            add_case(schema, "name", *plugin, map_of(plugin->parameters(), "name"));
        }
        definition(kind_name(kind)) = schema;
    }

    void add_device(const Plugin& plugin) {
        const std::string name = "device." + std::string(plugin.name());
        definition(name) = map_of(plugin.parameters(), "type nodes multiplier params repeat if");
        const auto& table = plugin.table<stampede_device>();
        const std::size_t terminals = words(table.terminals).size();
        definition(name)["properties"]["nodes"] = {{"description", terminals > 0 ? table.terminals : "none"},
                                                   {"minItems", terminals - table.optional_terminals},
                                                   {"maxItems", terminals}};
        add_case(definition("device"), "type", plugin, reference(name));
        add_case(definition("model"), "type", plugin, reference(name));
    }

    void add_analysis(const Plugin& plugin) {
        Json schema = map_of(plugin.parameters());
        schema["description"] = summary(plugin);
        for (const std::string_view name : spellings(plugin.descriptor->name, plugin.descriptor->aliases))
            definition("analysis")["properties"][std::string(name)] = schema;
    }

    Catalogue& catalogue_;
    Json root_;
};

class SchemaCommand final : public Command {
public:
    Arguments arguments() override {
        return {{"-o,--output", &output_, "OUT.json", "Where to write; else standard output"}};
    }

    ExitStatus execute(CommandContext& context) override {
        const std::string text = Schema(context.catalogue).text();
        if (output_.empty()) {
            context.console.print(text);
        } else {
            check_writable(output_);
            write_file(output_, text);
        }
        return exit_done;
    }

private:
    std::string output_;
};

} // namespace

std::unique_ptr<Command> schema_command() {
    return std::make_unique<SchemaCommand>();
}

} // namespace stampede::core
