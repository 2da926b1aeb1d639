#include "netlist/spice/arguments.hpp"

#include "netlist/characters.hpp"
#include "netlist/number_lists.hpp"
#include "netlist/spice/waveform.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

bool is_numeric(const stampede_parameter& parameter) {
    return parameter.type == STAMPEDE_REAL || parameter.type == STAMPEDE_INTEGER;
}

/// LTspice's ratings, whose names would be mistakes on other devices.
bool is_rating(std::string_view letter, std::string_view key) {
    return (letter == "c" && key == "v") || (letter == "m" && has_word("vds ron qg", key));
}

bool starts_number(char c) {
    return is_digit(c) || c == '.' || c == '-' || c == '+' || c == '{' || c == '\'';
}

} // namespace

ArgumentReader::ArgumentReader(Card card, const Keys& keys, const stampede_spice_form& form, Reader& reader)
    : card_(card), keys_(keys), form_(form), reader_(reader),
      positional_(card != Card::model && form.positional != nullptr ? form.positional : "") {}

void ArgumentReader::read(Scanner line, std::string_view model) {
    model_ = model;
    if (card_ == Card::analysis) check_decimal_commas(line.rest(), line.where());
    while (true) {
        while (line.take(')')) continue;
        if (card_ == Card::model) line.skip_brackets();
        if (line.at_end()) return;
        const stampede_parameter* next = next_positional();
        if (next != nullptr && next->type == STAMPEDE_NAMES && positional_ == "card")
            read_positional(line);
        else if (const std::string_view key = line.take_key(); !key.empty())
            read_keyed(key, line);
        else if (!take_model(line) && !read_named(line))
            read_positional(line);
    }
}

bool ArgumentReader::take_model(Scanner& line) {
    if (model_.empty() || Scanner(line).name() != model_) return false;
    line.name();
    model_ = {};
    return true;
}

void ArgumentReader::read_keyed(std::string_view key, Scanner& line) {
    const stampede_parameter* parameter = find(key);
    if (card_ == Card::device && key == "m") {
        multiplier = {.key = "multiplier", .text = line.value(), .where = line.where()};
    } else if (parameter == nullptr && card_ == Card::model && has_word("dev lot", key)) {
        skip_tolerance(line);
    } else if (parameter == nullptr && card_ != Card::analysis &&
               (is_catalogue_key(key) || is_rating(form_.card, key) ||
                (card_ == Card::model && key == "level"))) {
        line.expression();
    } else {
        read_value(parameter != nullptr ? *parameter : keys_.require(key, line.where()), line, true);
    }
}

/// A parameter's name without "=": a flag, or one whose value follows, as in "dc 5" and "sin(0 1 1k)".
bool ArgumentReader::read_named(Scanner& line) {
    if (card_ == Card::model && (line.rest().starts_with("dev/") || line.rest().starts_with("lot/"))) {
        line.value();
        skip_tolerance(line);
        return true;
    }
    const std::string_view word = line.peek_word();
    if (word.empty()) return false;
    Scanner after = line;
    after.take_word(word);
    if (card_ == Card::model && find(word) == nullptr) {
        read_keyed(word, line = after);
        return true;
    }
    const stampede_parameter* parameter = find(word);
    if (parameter == nullptr) return false;
    const stampede_parameter* next = next_positional();
    const bool expects_word =
        next != nullptr && (next->type == STAMPEDE_TEXT || next->type == STAMPEDE_DEVICES);
    if (expects_word && (parameter->type != STAMPEDE_FLAG || (next->flags & STAMPEDE_REQUIRED) != 0))
        return false;

    if (parameter->type == STAMPEDE_FLAG) {
        add({.key = parameter->name, .text = "true", .where = line.where()});
    } else if (parameter->type == STAMPEDE_NUMBERS || parameter->type == STAMPEDE_NAMES ||
               starts_value(after)) {
        read_value(*parameter, after, false);
    } else if (parameter != next || after.at_end() || find(after.peek_word()) == nullptr ||
               !after.peek_key().empty()) {
        return false; // a circuit's parameter of that name; but "dc pulse(...)" has a "dc" that says nothing
    }
    line = after;
    return true;
}

void ArgumentReader::read_positional(Scanner& line) {
    const stampede_parameter* parameter = next_positional();
    const auto is_given = [&](const Argument& argument) { return argument.key == parameter->name; };
    const std::string_view word = line.peek_word();
    Scanner after = line;
    const bool is_call = !word.empty() && after.take_word(word) && after.peek() == '(';
    if (parameter == nullptr || std::any_of(arguments.begin(), arguments.end(), is_given)) {
        if (!word.empty()) static_cast<void>(keys_.require(word, line.where()));
        line.fail(
            fmt::format("'{}' is one value too many for {}", excerpt(line.value()), keys_.plugin().name()));
    }
    // "sine2(0 1 1k)" is a misspelt waveform, and no function: a call has commas.
    if (is_call && is_numeric(*parameter) && find(word) == nullptr) {
        const std::string_view inside = after.value();
        if (inside.find(' ') != std::string_view::npos &&
            inside.find_first_of(",*/") == std::string_view::npos)
            static_cast<void>(keys_.require(word, line.where()));
    }
    positional_ = trimmed(positional_.substr(std::min(positional_.find(' '), positional_.size())));
    read_value(*parameter, line, false);
}

void ArgumentReader::read_value(const stampede_parameter& parameter, Scanner& line, bool is_keyed) {
    Argument argument{.key = parameter.name, .where = line.where()};
    switch (parameter.type) {
    case STAMPEDE_NUMBERS: return read_numbers(parameter, line, is_keyed);
    case STAMPEDE_NAMES:
    case STAMPEDE_DEVICES: return read_names(parameter, line);
    case STAMPEDE_EXPRESSION: argument.text = line.expression(); break;
    case STAMPEDE_TEXT:
        argument.text = unquoted(is_keyed ? line.value() : line.token(reader_.description.arena));
        break;
    default: argument.text = line.value();
    }
    if (argument.text.empty()) line.fail(fmt::format("'{}' has no value", parameter.name));
    add(argument);
}

void ArgumentReader::read_numbers(const stampede_parameter& parameter, Scanner& line, bool is_keyed) {
    const std::string_view start = line.rest();
    std::vector<Argument> items;
    if (is_pwl(parameter)) {
        for (const Argument& extra : read_pwl(line, items, keys_, reader_)) add(extra);
    } else if (line.take('(')) {
        // In brackets, a bare word is a parameter of the circuit even if the device has one of that name.
        for (std::size_t depth = 1; depth > 0 && !line.at_end() && line.peek_key().empty();) {
            if (line.take('('))
                ++depth;
            else if (line.take(')'))
                depth -= depth == 1 && line.take('(') ? 0 : 1;
            else
                items.push_back({.text = line.value(), .where = line.where()});
        }
    } else {
        while (starts_value(line) || (is_keyed && items.empty() && !line.at_end() && line.peek() != ')'))
            items.push_back({.text = line.value(), .where = line.where()});
    }
    check_decimal_commas(start.substr(0, start.size() - line.rest().size()), line.where());
    add({.key = parameter.name,
         .where = line.where(),
         .items = reader_.description.arena.copy(items),
         .shape = Argument::Shape::list});
}

/// Devices: as many as stand before a number or the model. Other names: all up to the next key, unless they
/// are called "card", which takes the rest.
void ArgumentReader::read_names(const stampede_parameter& parameter, Scanner& line) {
    Arena& arena = reader_.description.arena;
    std::vector<Argument> items;
    if (parameter.type == STAMPEDE_NAMES)
        while (!line.at_end() && (std::string_view(parameter.name) == "card" || line.peek_key().empty()))
            items.push_back({.text = line.token(arena), .where = line.where()});
    for (Scanner ahead = line; parameter.type == STAMPEDE_DEVICES && is_letter(ahead.peek());) {
        const std::string_view name = ahead.name();
        const stampede_parameter* next = next_positional();
        const bool is_last_value = !items.empty() && !name.empty() && ahead.at_end() && next != nullptr &&
                                   ((next->flags & STAMPEDE_REQUIRED) != 0 || name[0] != items[0].text[0]);
        const stampede_parameter* named = find(name);
        if (name.empty() || name == model_ || is_last_value ||
            (named != nullptr && named->type == STAMPEDE_FLAG))
            break;
        items.push_back({.text = name, .where = line.where()});
        line = ahead;
    }
    if (items.empty()) line.fail(fmt::format("expected a name for '{}'", parameter.name));
    add({.key = parameter.name,
         .where = line.where(),
         .items = arena.copy(items),
         .shape = Argument::Shape::list});
}

void ArgumentReader::skip_tolerance(Scanner& line) {
    line.take('=');
    if (is_digit(line.peek()) || line.peek() == '.' || line.peek() == '{') line.value();
    reader_.warn(line.where(), "the DEV or LOT tolerance is ignored: the nominal value is used");
}

bool ArgumentReader::starts_value(Scanner line) const {
    if (starts_number(line.peek())) return true;
    if (!starts_identifier(line.peek()) || !line.peek_key().empty()) return false;
    const std::string_view word = line.peek_word();
    return word.empty() || (find(word) == nullptr && word != model_);
}

const stampede_parameter* ArgumentReader::find(std::string_view key) const {
    const bool is_renamed = card_ == Card::model || form_.model_type == nullptr;
    return keys_.find(is_renamed ? look_up(form_.renames, key, key) : key);
}

const stampede_parameter* ArgumentReader::next_positional() const {
    return positional_.empty() ? nullptr : keys_.find(positional_.substr(0, positional_.find(' ')));
}

void ArgumentReader::add(const Argument& argument) {
    // Vendors' cards do repeat keys, and SPICE takes the last.
    if (card_ == Card::model)
        std::erase_if(arguments, [&](const Argument& other) { return other.key == argument.key; });
    arguments.push_back(argument);
}

void ArgumentReader::add_implied(const Location& where) {
    if (form_.implies == nullptr) return;
    const auto given = [&](std::string_view key) {
        const std::string_view name = keys_.require(key, where).name;
        return std::find_if(arguments.begin(), arguments.end(),
                            [&](const Argument& argument) { return argument.key == name; });
    };
    const auto is_in_use = [&](std::string_view key) {
        return given(key) != arguments.end() && parse_number(given(key)->text) != 0.0;
    };
    std::string disputed;
    for (std::string_view setting : words(form_.implies)) {
        const std::size_t mark = setting.substr(0, setting.find('=')).find('?');
        const bool is_marked = mark != std::string_view::npos;
        const bool matters = is_marked && (mark == 0 || is_in_use(setting.substr(0, mark)));
        if (is_marked) setting.remove_prefix(mark + 1);
        const std::size_t sign = setting.find('=');
        const std::string_view key = keys_.require(setting.substr(0, sign), where).name;
        if (given(key) != arguments.end()) continue;
        arguments.insert(arguments.begin(),
                         {key, sign != std::string_view::npos ? setting.substr(sign + 1) : "true", where});
        if (matters) disputed.append(" ").append(setting);
    }
    if (!disputed.empty())
        reader_.warn(where, fmt::format("simulators disagree on what this card leaves out; {} takes{}",
                                        keys_.plugin().name(), disputed));
}

std::vector<Argument> survey(Scanner line, bool bare_words) {
    std::vector<Argument> found;
    for (line.skip_brackets(); !line.at_end(); line.skip_brackets()) {
        std::string_view key = line.take_key();
        if (!key.empty()) {
            found.push_back({key, line.value()});
        } else if (key = line.peek_word(); bare_words && !key.empty()) {
            line.take_word(key);
            found.push_back({key, starts_number(line.peek()) ? line.value() : ""});
        } else {
            line.name();
        }
    }
    return found;
}

std::size_t select_form(std::span<const stampede_spice_form* const> forms, Scanner line, bool bare_words) {
    std::optional<std::vector<Argument>> keys;
    std::size_t plain = forms.size();
    for (std::size_t i = 0; i < forms.size(); ++i) {
        if (forms[i]->selected_by == nullptr) {
            plain = std::min(plain, i);
            continue;
        }
        if (!bare_words && line.rest().find('=') == std::string_view::npos) continue;
        if (!keys) keys = survey(line, bare_words);
        for (const Argument& key : *keys)
            if (has_word(forms[i]->selected_by, key.key)) return i;
    }
    return plain;
}

} // namespace stampede::core::netlist
