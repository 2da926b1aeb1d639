#include "netlist/yaml/short_lines.hpp"

#include "netlist/characters.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace stampede::core::netlist {
namespace {

using Shape = Argument::Shape;

constexpr bool starts_plain(char c) {
    return is_letter(c) || is_digit(c) || c == '_' || c == '.' || c == '+' || c == '(' || c == '/' ||
           c == '$';
}

constexpr bool continues_plain(char c) {
    return starts_plain(c) || c == '-' || c == '*' || c == ')' || c == ' ';
}

/// Each function returns false at anything unusual. Nodes are filled in place, to use their memory again.
class LineParser {
public:
    LineParser(std::string_view line, const Location& where) : line_(line), where_(where) {}

    bool parse(YamlNode& node) {
        if (!entry(node, 0) || node.shape != Shape::map) return false;
        skip_spaces();
        return at_ == line_.size() || line_.substr(at_ - 1, 2) == " #";
    }

private:
    bool entry(YamlNode& node, std::size_t depth) {
        node.key_where = place();
        const std::string_view key = scalar();
        if (key.empty() || key.size() > longest_key || key == "<<" || line_.substr(at_, 2) != ": ")
            return false;
        node.key = lower(key);
        ++at_;
        return value(node, depth);
    }

    bool value(YamlNode& node, std::size_t depth) {
        node.where = place();
        if (take('{')) return collection(node, Shape::map, depth + 1);
        if (take('[')) return collection(node, Shape::list, depth + 1);
        node.shape = Shape::scalar;
        node.items.clear();
        node.text = scalar();
        return !node.text.empty();
    }

    bool collection(YamlNode& node, Shape shape, std::size_t depth) {
        if (depth > deepest) return false;
        node.shape = shape;
        node.text.clear();
        std::size_t count = 0;
        do {
            if (count == node.items.size()) node.items.emplace_back();
            YamlNode& item = node.items[count++];
            if (shape == Shape::list) {
                item.key.clear();
                item.key_where = place();
                if (!value(item, depth)) return false;
            } else if (count > most_entries || !entry(item, depth) ||
                       std::any_of(node.items.data(), &item,
                                   [&](const YamlNode& other) { return other.key == item.key; })) {
                return false;
            }
        } while (take(','));
        node.items.resize(count);
        return take(shape == Shape::map ? '}' : ']');
    }

    std::string_view scalar() {
        const std::string_view rest = line_.substr(at_);
        if (rest.starts_with('"') || rest.starts_with('\'')) {
            const std::string_view inside = rest.substr(1, rest.find(rest[0], 1) - 1);
            if (inside.size() + 2 > rest.size() || inside.find('\\') != std::string_view::npos) return {};
            at_ += inside.size() + 2;
            return inside;
        }
        const std::size_t first = rest.starts_with('-') ? 1 : 0;
        if (rest.size() <= first || !starts_plain(rest[first])) return {};
        const auto length = static_cast<std::size_t>(
            std::find_if_not(rest.begin(), rest.end(), continues_plain) - rest.begin());
        at_ += length;
        return trimmed(rest.substr(0, length));
    }

    void skip_spaces() {
        while (at_ < line_.size() && line_[at_] == ' ') ++at_;
    }
    bool take(char c) {
        skip_spaces();
        if (at_ == line_.size() || line_[at_] != c) return false;
        ++at_;
        return true;
    }
    Location place() {
        skip_spaces();
        return {where_.file, where_.line, static_cast<std::uint32_t>(at_ + 1)};
    }

    static constexpr std::size_t deepest = 4, most_entries = 64, longest_key = 200;

    std::string_view line_;
    Location where_;
    std::size_t at_ = 0;
};

/// The spaces before the next line that is neither empty nor a comment; 0 at the end.
std::size_t next_indent(std::string_view text) {
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t first = text.find_first_not_of(' ', start);
        if (first == std::string_view::npos) break;
        if (text[first] != '\n' && text[first] != '#') return first - start;
        start = std::min(text.find('\n', first), text.size()) + 1;
    }
    return 0;
}

} // namespace

std::optional<std::string> take_short_lines(std::string_view text, const std::string* file,
                                            const std::function<void(const YamlNode&)>& on_device) {
    constexpr std::string_view heading = "\ndevices:\n";
    std::size_t start = heading.size() - 1;
    if (!text.starts_with(heading.substr(1))) {
        start = text.find(heading);
        if (start == std::string_view::npos) return std::nullopt;
        start += heading.size();
    }
    const std::string_view before = text.substr(0, start);
    std::string_view rest = text.substr(start);
    const std::size_t indent = next_indent(rest);
    const auto first_line = static_cast<std::uint32_t>(std::count(before.begin(), before.end(), '\n')) + 1;

    Location where{file, first_line};
    YamlNode node;
    for (; indent > 0 && !rest.empty(); ++where.line) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        const std::string_view after = rest.substr(std::min(line.size() + 1, rest.size()));
        if (const std::string_view content = trimmed(line); !content.empty() && content[0] != '#') {
            const std::size_t following = next_indent(after);
            if (next_indent(line) != indent || (following != indent && following != 0) ||
                !LineParser(line, where).parse(node))
                break;
            on_device(node);
        }
        rest = after;
    }
    if (where.line == first_line) return std::nullopt;
    return std::string(before).append(where.line - first_line, '\n').append(rest);
}

} // namespace stampede::core::netlist
