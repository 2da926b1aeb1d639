#include "netlist/characters.hpp"
#include "netlist/text_file.hpp"
#include "netlist/yaml/document.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

using Shape = Argument::Shape;

constexpr const char* definition_keys = "params functions models subcircuits devices ic nodeset";
constexpr const char* circuit_keys = "stampede title include plugins globals options analyses save";

bool is_empty(const YamlNode& node) {
    return node.shape == Shape::scalar && (node.text.empty() || node.text == "null");
}

const std::string& scalar(const YamlNode& node) {
    if (node.shape != Shape::scalar || node.text.empty())
        throw InputError(node.where, node.key.empty() ? "expected a name here"
                                                      : fmt::format("'{}' takes one value", node.key));
    return node.text;
}

std::span<const YamlNode> entries(const YamlNode& node) {
    if (node.shape != Shape::map && !is_empty(node))
        throw InputError(node.where, fmt::format("{} must be a map of 'key: value'",
                                                 node.key.empty() ? "this" : "'" + excerpt(node.key) + "'"));
    return node.items;
}

/// A single value stands for a list of one.
std::span<const YamlNode> items(const YamlNode& node) {
    if (node.shape == Shape::map) throw InputError(node.where, fmt::format("'{}' must be a list", node.key));
    return node.shape == Shape::list || node.text.empty() ? std::span(node.items) : std::span(&node, 1);
}

const YamlNode* find(const YamlNode& map, std::string_view key) {
    for (const YamlNode& entry : entries(map))
        if (entry.key == key) return &entry;
    return nullptr;
}

[[noreturn]] void refuse_key(const YamlNode& entry, const std::string& keys) {
    const auto views = words(keys.c_str());
    const std::vector<std::string> known(views.begin(), views.end());
    const std::string hint = suggestion(entry.key, known);
    throw InputError(entry.key_where,
                     fmt::format("unknown key '{}'{}", excerpt(entry.key),
                                 hint.empty() ? "; the keys here are " + listed(known, known.size()) : hint));
}

/// Within {...} and [...], a comma ends a value even between round brackets.
void check_not_split(const YamlNode& entry) {
    const std::string_view text = entry.text;
    if (text.empty() && entry.shape == Shape::scalar && parse_number(entry.key))
        throw InputError(
            entry.key_where,
            fmt::format("'{}' is no key; if it follows a decimal comma, write a point instead", entry.key));
    if (const std::size_t open = text.find('(');
        open != std::string_view::npos &&
        std::count(text.begin(), text.end(), '(') > std::count(text.begin(), text.end(), ')') &&
        entry.key != "file")
        throw InputError(entry.where,
                         fmt::format("'{}' lacks a closing bracket; put a value that has commas in quotes",
                                     excerpt(text)));
}

class CircuitReader {
public:
    CircuitReader(Reader& reader, const Source& source)
        : reader_(reader), source_(source), description_(reader.description) {}

    void read(Definition& into) {
        const YamlNode root =
            parse_yaml(reader_, source_, [&](const YamlNode& entry) { read_device(entry, into.devices); });
        if (const YamlNode* version = find(root, "stampede"); version != nullptr && scalar(*version) != "1")
            throw InputError(version->where,
                             fmt::format("the file has format {}, but this program reads format 1",
                                         excerpt(version->text)));
        // What the file says itself wins over what it includes: the last parameter counts, and the first
        // model.
        for (const YamlNode& entry : root.items)
            if (entry.key == "models" || entry.key == "subcircuits") read_definition_entry(entry, into);
        if (const YamlNode* includes = find(root, "include"))
            for (const YamlNode& file : items(*includes)) read_include(file, into);
        for (const YamlNode& entry : root.items) {
            if (entry.key == "models" || entry.key == "subcircuits") continue;
            if (has_word(circuit_keys, entry.key))
                read_circuit_entry(entry);
            else if (!read_definition_entry(entry, into))
                refuse_key(entry, fmt::format("{} {}", circuit_keys, definition_keys));
        }
    }

private:
    std::string_view name(const YamlNode& node) { return checked_name(lower(scalar(node)), node.where); }

    std::string_view checked_name(const std::string& text, const Location& where) {
        const bool has_space =
            std::any_of(text.begin(), text.end(), is_space) && text.find("$(") == std::string::npos;
        if (text.empty() || has_space)
            throw InputError(where, fmt::format("'{}' is no name: a name is one word", excerpt(text)));
        return reader_.keep(text);
    }

    std::vector<std::string_view> names(const YamlNode& node) {
        std::vector<std::string_view> result;
        result.reserve(node.items.size());
        for (const YamlNode& item : items(node)) result.push_back(name(item));
        return result;
    }

    Argument argument(const YamlNode& node) {
        check_not_split(node);
        std::vector<Argument> inner;
        for (const YamlNode& item : node.items) inner.push_back(argument(item));
        return {reader_.keep(node.key),
                reader_.keep(node.key == "file" ? node.text : lower(trimmed(node.text))), node.key_where,
                description_.arena.copy(inner), node.shape};
    }

    /// The entries of a map, but for those with these keys.
    std::span<Argument> arguments(const YamlNode& map, const char* except = nullptr) {
        std::vector<Argument> result;
        for (const YamlNode& entry : entries(map))
            if (!has_word(except, entry.key)) result.push_back(argument(entry));
        return description_.arena.copy(result);
    }

    void read_include(const YamlNode& node, Definition& into) {
        if (node.shape != Shape::map) return reader_.include(scalar(node), {}, into, node.where);
        for (const YamlNode& entry : node.items)
            if (entry.key != "file" && entry.key != "section") refuse_key(entry, "file section");
        const YamlNode* file = find(node, "file");
        const YamlNode* section = find(node, "section");
        if (file == nullptr) throw InputError(node.where, "an include needs a 'file'");
        reader_.include(scalar(*file), section != nullptr ? name(*section) : "", into, node.where);
    }

    void read_circuit_entry(const YamlNode& entry) {
        if (entry.key == "title" && source_.is_main && !is_empty(entry))
            description_.title = trimmed(scalar(entry));
        if (entry.key == "plugins")
            for (const YamlNode& file : items(entry))
                description_.libraries.emplace_back(find_file(scalar(file), file.where), file.where);
        if (entry.key == "globals")
            for (const std::string_view node : names(entry)) description_.globals.insert(node);
        if (entry.key == "options")
            for (const Argument& option : arguments(entry)) description_.options.push_back(option);
        if (entry.key == "analyses")
            for (const YamlNode& analysis : entry.shape == Shape::map ? entries(entry) : items(entry))
                read_analysis(analysis, entry.shape == Shape::map);
        if (entry.key == "save") read_signals(entry);
    }

    void read_analysis(const YamlNode& node, bool is_entry) {
        if (is_entry)
            return description_.analyses.push_back(
                {reader_.keep(node.key), {}, node.key_where, arguments(node)});
        if (node.shape == Shape::scalar) return description_.analyses.push_back({name(node), {}, node.where});
        if (node.shape != Shape::map || node.items.size() != 1)
            throw InputError(node.where,
                             "an analysis is one name with its values, as in '- tran: {stop: 1m}'");
        read_analysis(node.items[0], true);
    }

    /// In "[v(a,b)]" YAML sees two items, which are put together again.
    void read_signals(const YamlNode& list) {
        std::string signal;
        for (const YamlNode& item : items(list)) {
            signal += lower(scalar(item));
            if (signal.find('(') != std::string::npos && !signal.ends_with(')')) {
                signal += ',';
            } else {
                reader_.add_signal(signal, true, item.where);
                signal.clear();
            }
        }
        if (!signal.empty())
            throw InputError(list.where, fmt::format("'{}' lacks a closing bracket", excerpt(signal)));
    }

    bool read_definition_entry(const YamlNode& entry, Definition& into) {
        if (!has_word(definition_keys, entry.key)) return false;
        for (const YamlNode& item : entries(entry)) {
            if (entry.key == "params") read_parameter(item, into);
            if (entry.key == "functions") read_function(item, into);
            if (entry.key == "models") read_model(item, into);
            if (entry.key == "subcircuits") read_subcircuit(item, into);
            if (entry.key == "devices") read_device(item, into.devices);
            if (entry.key == "ic") reader_.add_node_value(into.initial_values, argument(item));
            if (entry.key == "nodeset") reader_.add_node_value(into.nodesets, argument(item));
        }
        return true;
    }

    void read_parameter(const YamlNode& entry, Definition& into) {
        const Argument parameter = argument(entry);
        if (!is_identifier(entry.key))
            throw InputError(entry.key_where,
                             fmt::format("'{}' cannot be the name of a parameter", excerpt(entry.key)));
        into.set_parameter(parameter);
    }

    /// "name(a, b): expression"
    void read_function(const YamlNode& entry, Definition& into) {
        const Argument body = argument(entry);
        const std::size_t open = std::min(body.key.find('('), body.key.size());
        const std::string_view function_name = trimmed(body.key.substr(0, open));
        bool is_valid = is_identifier(function_name) && body.key.ends_with(')');
        Function function{{}, body};
        for (std::string_view rest = is_valid ? trimmed(body.key.substr(open + 1)) : ""; rest.size() > 1;) {
            const std::size_t end = rest.find_first_of(",)");
            is_valid =
                is_valid && is_identifier(function.arguments.emplace_back(trimmed(rest.substr(0, end))));
            rest.remove_prefix(end + 1);
        }
        if (!is_valid) throw InputError(entry.key_where, "expected a function as 'name(a, b): expression'");
        into.functions[function_name] = std::move(function);
    }

    void read_model(const YamlNode& entry, Definition& into) {
        const YamlNode* type = find(entry, "type");
        if (type == nullptr) refuse_missing(entry, "type");
        into.add_model({.name = checked_name(entry.key, entry.key_where),
                        .type = name(*type),
                        .where = entry.key_where,
                        .arguments = arguments(entry, "type")});
    }

    void read_subcircuit(const YamlNode& entry, Definition& parent) {
        Definition& definition =
            description_.add_subcircuit(parent, checked_name(entry.key, entry.key_where), entry.key_where);
        for (const YamlNode& item : entries(entry)) {
            if (item.key == "ports")
                definition.set_ports(names(item));
            else if (!read_definition_entry(item, definition))
                refuse_key(item, fmt::format("ports {}", definition_keys));
        }
    }

    void read_device(const YamlNode& entry, std::deque<Device>& devices) {
        const YamlNode* members = find(entry, "devices");
        const YamlNode* repeat = find(entry, "repeat");
        const YamlNode* condition = find(entry, "if");
        if (members == nullptr && repeat == nullptr && condition == nullptr)
            return devices.push_back(plain_device(entry));

        Group& group = description_.groups.emplace_back();
        devices.push_back({.kind = Device::Kind::group,
                           .name = reader_.keep(entry.key),
                           .where = entry.key_where,
                           .group = &group});
        if (repeat != nullptr) group.ranges = ranges(*repeat);
        if (condition != nullptr) group.condition = description_.arena.keep(argument(*condition));
        if (members == nullptr) return group.devices.push_back(plain_device(entry));
        for (const YamlNode& item : entry.items)
            if (!has_word("repeat if devices", item.key)) refuse_key(item, "repeat if devices");
        for (const YamlNode& member : entries(*members)) read_device(member, group.devices);
    }

    std::span<Argument> ranges(const YamlNode& repeat) {
        constexpr std::size_t most_indices = 10;
        const std::span<Argument> result = arguments(repeat);
        if (result.size() > most_indices)
            throw InputError(repeat.where, fmt::format("a repeat has at most {} indices", most_indices));
        for (const Argument& range : result)
            if (!is_identifier(range.key) || range.shape != Shape::list || range.items.size() < 2 ||
                range.items.size() > 3)
                throw InputError(
                    range.where,
                    "expected an index with its range, as in 'i: [first, last]' or 'i: [first, last, step]'");
        return result;
    }

    Device plain_device(const YamlNode& entry) {
        Device device{.name = checked_name(entry.key, entry.key_where), .where = entry.key_where};
        for (const YamlNode& item : entry.items) {
            if (item.key == "nodes") device.nodes = description_.arena.copy(names(item));
            if (item.key == "multiplier") device.multiplier = description_.arena.keep(argument(item));
            if (item.key != "type" && item.key != "model" && item.key != "subcircuit") continue;
            if (!device.target.empty())
                throw InputError(item.key_where, "a device has only one of 'type', 'model' and 'subcircuit'");
            device.target = name(item);
            if (item.key != "type")
                device.kind = item.key == "model" ? Device::Kind::model : Device::Kind::subcircuit;
        }
        if (device.target.empty()) refuse_missing(entry, "type model subcircuit");
        if (device.nodes.empty()) check_spelling(entry, "nodes");
        device.arguments = arguments(entry, device_keys);
        if (const YamlNode* more = find(entry, "params")) {
            if (!device.arguments.empty())
                throw InputError(device.arguments[0].where, "give all parameters under 'params', or none");
            device.arguments = arguments(*more);
        }
        return device;
    }

    /// Refuses a key that is nearly one of these.
    static void check_spelling(const YamlNode& map, const char* keys) {
        const auto views = words(keys);
        const std::vector<std::string> known(views.begin(), views.end());
        for (const YamlNode& entry : map.items)
            if (entry.key.size() > 2 && !has_word(keys, entry.key) && entry.key[0] == keys[0] &&
                !suggestion(entry.key, known).empty())
                refuse_key(entry, keys);
    }

    [[noreturn]] static void refuse_missing(const YamlNode& map, const char* keys) {
        std::string wanted;
        for (const std::string_view key : words(keys)) {
            check_spelling(map, std::string(key).c_str());
            wanted += fmt::format("{}'{}'", wanted.empty() ? "" : " or ", key);
        }
        throw InputError(map.key_where, fmt::format("'{}' needs a {}", excerpt(map.key), wanted));
    }

    Reader& reader_;
    const Source& source_;
    Description& description_;
};

} // namespace

void read_yaml(Reader& reader, const Source& source, Definition& into) {
    CircuitReader(reader, source).read(into);
}

} // namespace stampede::core::netlist
