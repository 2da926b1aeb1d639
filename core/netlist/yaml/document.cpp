#include "netlist/yaml/document.hpp"

#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "netlist/yaml/short_lines.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <istream>
#include <optional>

namespace stampede::core::netlist {
namespace {

using Shape = Argument::Shape;

class TextBuffer : public std::streambuf {
public:
    explicit TextBuffer(std::string_view text) {
        char* first = const_cast<char*>(text.data()); // NOLINT(*-const-cast): an input buffer is only read
        setg(first, first, first + text.size());
    }
};

std::string nesting_message() {
    return fmt::format("lists and maps are nested deeper than the limit of {}", limits::yaml_nesting);
}

void check_keys_differ(const YamlNode& map) {
    std::vector<const YamlNode*> entries;
    entries.reserve(map.items.size());
    for (const YamlNode& item : map.items) entries.push_back(&item);
    std::sort(entries.begin(), entries.end(),
              [](const YamlNode* a, const YamlNode* b) { return std::tie(a->key, a) < std::tie(b->key, b); });
    const auto first =
        std::adjacent_find(entries.begin(), entries.end(),
                           [](const YamlNode* a, const YamlNode* b) { return a->key == b->key; });
    if (first != entries.end())
        throw InputError(first[1]->key_where, fmt::format("the key '{}' is repeated; the first is on line {}",
                                                          excerpt(first[1]->key), first[0]->key_where.line));
}

/// "<<: *other" adds the entries of other maps, under those that the map has itself.
void merge(YamlNode& map) {
    const auto found = std::find_if(map.items.begin(), map.items.end(),
                                    [](const YamlNode& item) { return item.key == "<<"; });
    if (found == map.items.end()) return;
    YamlNode merged = std::move(*found);
    map.items.erase(found);
    std::set<std::string> keys;
    for (const YamlNode& item : map.items) keys.insert(item.key);
    for (YamlNode& other : merged.shape == Shape::list ? std::span(merged.items) : std::span(&merged, 1)) {
        if (other.shape != Shape::map) throw InputError(other.where, "'<<' takes a map, or a list of maps");
        for (YamlNode& item : other.items)
            if (keys.insert(item.key).second) map.items.push_back(std::move(item));
    }
}

class Builder : public YAML::EventHandler {
public:
    Builder(Reader& reader, const Source& source, const std::function<void(const YamlNode&)>& on_device)
        : reader_(reader), source_(source), on_device_(on_device) {}

    [[nodiscard]] Location place(const YAML::Mark& mark) const {
        return {source_.name, static_cast<std::uint32_t>(mark.line + 1),
                static_cast<std::uint32_t>(mark.column + 1)};
    }

    void OnDocumentStart(const YAML::Mark& mark) override {
        if (root) throw InputError(place(mark), "a circuit is one YAML document, but another begins here");
    }
    void OnDocumentEnd() override {}

    /// The parser takes the word "null" for nothing, but it may be a node's name.
    void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        const std::string_view rest =
            source_.text.substr(std::min(static_cast<std::size_t>(mark.pos), source_.text.size()));
        const bool is_value = !open_.empty() && open_.back().key.has_value();
        const std::string word = lower(rest.substr(0, identifier_length(rest)));
        const bool is_word = word == "null" && !(is_value && rest.substr(word.size()).starts_with(':'));
        add({.text = is_word ? word : "", .where = place(mark)}, anchor);
    }
    void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  const std::string& value) override {
        if (tag.size() > 1 && tag[0] == '!')
            throw InputError(place(mark),
                             fmt::format("YAML reads '{}' as a tag; put the value in quotes", excerpt(tag)));
        add({.text = value, .where = place(mark)}, anchor);
    }
    void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        const auto found = anchors_.find(anchor);
        if (found == anchors_.end())
            throw InputError(place(mark), "this alias stands within what it refers to: a cycle");
        charge(found->second, open_.size(), place(mark));
        add(found->second, YAML::NullAnchor);
    }
    void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                         YAML::EmitterStyle::value) override {
        open(Shape::list, mark, anchor);
    }
    void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                    YAML::EmitterStyle::value) override {
        open(Shape::map, mark, anchor);
    }
    void OnSequenceEnd() override { close(); }
    void OnMapEnd() override {
        check_keys_differ(open_.back().node);
        merge(open_.back().node);
        close();
    }

    std::optional<YamlNode> root;

private:
    struct Open {
        YamlNode node;
        YAML::anchor_t anchor;
        std::optional<std::string> key = {}; ///< that waits for its value
        Location key_where = {};
    };

    void open(Shape shape, const YAML::Mark& mark, YAML::anchor_t anchor) {
        if (open_.size() >= limits::yaml_nesting) throw InputError(place(mark), nesting_message());
        open_.push_back({{.shape = shape, .where = place(mark)}, anchor});
        open_.back().node.items.reserve(4);
    }

    void close() {
        Open closed = std::move(open_.back());
        open_.pop_back();
        add(std::move(closed.node), closed.anchor);
    }

    void add(YamlNode node, YAML::anchor_t anchor) {
        reader_.count_item(node.where);
        if (anchor != YAML::NullAnchor) {
            charge(node, 0, node.where);
            anchors_[anchor] = node;
        }
        if (open_.empty()) {
            root = std::move(node);
            return;
        }
        Open& parent = open_.back();
        if (parent.node.shape == Shape::map && !parent.key) {
            if (node.shape != Shape::scalar) throw InputError(node.where, "a key must be plain text");
            parent.key = lower(node.text);
            parent.key_where = node.where;
            return;
        }
        node.key = std::exchange(parent.key, std::nullopt).value_or("");
        node.key_where = parent.node.shape == Shape::map ? parent.key_where : node.where;
        if (node.shape == Shape::scalar && node.text.empty()) node.where = node.key_where;
        if (is_in_devices() && node.key != "<<")
            on_device_(node);
        else
            parent.node.items.push_back(std::move(node));
    }

    [[nodiscard]] bool is_in_devices() const {
        return open_.size() == 2 && open_[0].key == "devices" && open_[1].node.shape == Shape::map &&
               open_[1].anchor == YAML::NullAnchor;
    }

    /// Counts a copy before it is made.
    void charge(const YamlNode& node, std::size_t depth, const Location& where) {
        if (depth > limits::yaml_nesting) throw InputError(where, nesting_message());
        copied_bytes_ += node.key.size() + node.text.size();
        if (++copied_nodes_ > limits::alias_nodes || copied_bytes_ > limits::alias_bytes)
            throw InputError(where,
                             fmt::format("aliases expand to more than the limit of {} values or {} MiB",
                                         limits::alias_nodes, limits::alias_bytes >> 20));
        for (const YamlNode& item : node.items) charge(item, depth + 1, where);
    }

    Reader& reader_;
    const Source& source_;
    const std::function<void(const YamlNode&)>& on_device_;
    std::vector<Open> open_;
    std::map<YAML::anchor_t, YamlNode> anchors_;
    std::size_t copied_nodes_ = 0, copied_bytes_ = 0;
};

/// YAML forbids tabs before a line's text, but editors put them there. One that only tabs indent is
/// unambiguous.
std::optional<std::string> with_tabs_as_spaces(const Source& source) {
    if (source.text.find('\t') == std::string_view::npos) return std::nullopt;
    std::string text(source.text);
    Location where{source.name, 1};
    bool is_indent = true, has_spaces = false;
    std::optional<Location> first_tab;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char c = text[at];
        if (is_indent && is_space(c) && c != '\n') {
            const std::size_t next = text.find_first_not_of(" \t", at);
            const bool is_blank = next == std::string::npos || text[next] == '\n' || text[next] == '#';
            const std::string_view indent = std::string_view(text).substr(at, next - at);
            if (!is_blank && indent.find('\t') != std::string_view::npos && !first_tab) first_tab = where;
            has_spaces = has_spaces || (!is_blank && c == ' ');
        }
        is_indent = c == '\n';
        where.line += c == '\n' ? 1 : 0;
    }
    if (first_tab && has_spaces)
        throw InputError(*first_tab, "this line is indented with a tab, and others with spaces; use spaces");
    std::replace(text.begin(), text.end(), '\t', ' ');
    return text;
}

} // namespace

YamlNode parse_yaml(Reader& reader, const Source& source,
                    const std::function<void(const YamlNode&)>& on_device) {
    constexpr std::size_t large_file = 64 * 1024;
    Source prepared = source;
    const std::optional<std::string> spaced = with_tabs_as_spaces(source);
    if (spaced) prepared.text = *spaced;
    const auto on_short_line = [&](const YamlNode& device) {
        reader.count_item(device.where);
        on_device(device);
    };
    const auto shortened = source.text.size() > large_file
                               ? take_short_lines(prepared.text, source.name, on_short_line)
                               : std::nullopt;
    if (shortened) prepared.text = *shortened;

    TextBuffer buffer(prepared.text);
    std::istream stream(&buffer);
    Builder builder(reader, prepared, on_device);
    try {
        for (YAML::Parser parser(stream); parser.HandleNextDocument(builder);) continue;
    } catch (const YAML::Exception& error) {
        throw InputError(builder.place(error.mark), "this is not valid YAML: " + error.msg);
    }
    return builder.root ? std::move(*builder.root) : YamlNode{.where = {source.name}};
}

} // namespace stampede::core::netlist
