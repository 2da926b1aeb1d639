#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "netlist/spice/cards.hpp"
#include "netlist/spice/directives.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

/// The first word of a card, in lower case, and the rest as it was written.
std::pair<std::string, std::string_view> split_card(std::string_view text) {
    const std::size_t end = std::min(text.find_first_of(" \t(=\""), text.size());
    return {lower(text.substr(0, end)), trimmed(text.substr(end))};
}

/// Lower case, but for the names of files: what is in double quotes or follows the word "file".
std::string folded(std::string_view text) {
    std::string result = lower(text);
    for (std::size_t at = result.find("file"); at != std::string::npos; at = result.find("file", at + 1)) {
        const std::size_t first = result.find_first_not_of(" \t=", at + 4);
        if (at == 0 || continues_identifier(result[at - 1]) || first == std::string::npos || first == at + 4)
            continue;
        const bool quoted = result[first] == '"' || result[first] == '\'';
        if (!quoted && result.find('=', at) > first) continue;
        const std::size_t end =
            quoted ? result.find(result[first], first + 1) : result.find_first_of(" \t)", first);
        result.replace(first, end - first, text.substr(first, end - first));
    }
    return result;
}

/// Reads the cards that give one SPICE file its structure. Devices and analyses stay text until link().
class Deck {
public:
    Deck(Reader& reader, const Source& source, Definition& into)
        : reader_(reader), source_(source), cards_(source), blocks_{{&into, &into.devices}} {}

    void read() {
        if (source_.is_main) read_title();
        if (!source_.section.empty()) find_section();
        while (!ended_ && cards_.advance()) {
            reader_.count_item(where());
            try {
                read_card();
            } catch (const InputError& error) {
                // A library's subcircuit may hold what we cannot read, so long as it is not used.
                if (&scope() == blocks_.front().scope || cards_.text().starts_with(".in")) throw;
                if (scope().fault.empty()) scope().fault = error.what();
            }
        }
        if (blocks_.size() > 1)
            throw InputError(blocks_.back().where, blocks_.back().is_branch ? "this .if has no .endif"
                                                                            : "this .subckt has no .ends");
    }

private:
    /// A subcircuit or a branch of an .if that is still open.
    struct Block {
        Definition* scope;
        std::deque<Device>* devices;
        Location where = {};
        bool is_branch = false;
        std::string taken = {}; ///< the condition under which an earlier branch, or this one, is taken
    };

    Definition& scope() { return *blocks_.back().scope; }
    [[nodiscard]] const Location& where() const { return cards_.where(); }
    Scanner scan(std::string_view text) { return {reader_.keep(folded(text)), where()}; }

    void read_title() {
        const std::string_view line = trimmed(cards_.take_line());
        const auto [card, rest] = split_card(line);
        const std::string_view title = card == ".title" ? rest : line.substr(line.starts_with('*') ? 1 : 0);
        reader_.description.title = trimmed(title);
        const std::string text(line);
        const auto fields = words(text.c_str());
        const bool is_like_device =
            fields.size() == 4 && is_letter(card[0]) && is_digit(card.back()) && parse_number(fields[3]);
        if (is_like_device || (card.size() > 1 && card[0] == '.' && card != ".title"))
            reader_.warn({source_.name, 1},
                         fmt::format("the first line is the title, so '{}' is not part of the circuit",
                                     excerpt(line)));
    }

    void read_card() {
        const std::string_view text = cards_.text();
        if (text[0] != '.') return add_device(text);
        const auto [card, rest] = split_card(text);
        if (card == ".subckt" || card == ".macro") return open_subcircuit(scan(rest));
        if (card == ".ends" || card == ".eom") return close_block(false, card);
        if (card == ".if" || card == ".elseif" || card == ".else") return open_branch(card, rest);
        if (card == ".endif") return close_block(true, card);
        if (blocks_.back().is_branch)
            throw InputError(
                where(), fmt::format("{} inside .if is not supported: only devices may stand there", card));
        if (card == ".include" || card == ".inc" || card == ".incl")
            return reader_.include(unquoted(rest), {}, scope(), where());
        if (card == ".lib" || card == ".library") return read_library(rest);
        if (card == ".control") return read_control();
        if (card == ".end" || (card == ".endl" && !source_.section.empty())) return end(card);
        if (card == ".title")
            reader_.description.title = unquoted(rest);
        else if (!read_directive(card, scan(rest), reader_, scope()))
            add_analysis(card, rest);
    }

    void add_device(std::string_view text) {
        // What continues the title is a part of it.
        if (text[0] == '+' && source_.is_main && where().line == 2) return;
        if (!is_letter(text[0]))
            throw InputError(where(),
                             fmt::format("cannot read '{}': a line begins with a device's letter, a dot, or "
                                         "* for a comment",
                                         excerpt(text)));
        blocks_.back().devices->push_back(
            {.kind = Device::Kind::spice_line, .target = reader_.keep(folded(text)), .where = where()});
    }

    void add_analysis(const std::string& card, std::string_view rest) {
        if (scope().parent != nullptr)
            throw InputError(where(), fmt::format("'{}' is not supported inside a subcircuit{}",
                                                  excerpt(card), suggestion(card, directive_names())));
        reader_.description.analyses.push_back({reader_.keep(card), reader_.keep(folded(rest)), where()});
    }

    void open_block(Block block) {
        blocks_.push_back(std::move(block));
        if (blocks_.size() <= limits::subcircuit_depth) return;
        blocks_.resize(1);
        throw InputError(
            where(), fmt::format("blocks are nested deeper than the limit of {}", limits::subcircuit_depth));
    }

    void close_block(bool is_branch, std::string_view card) {
        if (blocks_.size() == 1 || blocks_.back().is_branch != is_branch)
            throw InputError(where(), fmt::format("this {} has no {}", card, is_branch ? ".if" : ".subckt"));
        blocks_.pop_back();
    }

    void open_subcircuit(Scanner line) {
        if (blocks_.back().is_branch)
            line.fail(".subckt inside .if is not supported: only devices may stand there");
        std::string_view name = Scanner(line).name();
        name = name.substr(0, name.find('(')); // ".subckt amp(in out)"
        if (name.empty()) line.fail("a .subckt card needs a name");
        line = {line.rest().substr(line.rest().find(name) + name.size()), where()};
        Definition& definition = reader_.description.add_subcircuit(scope(), name, where());
        open_block({&definition, &definition.devices, where()});
        std::vector<std::string_view> ports;
        while (!take_params_keyword(line) && !line.at_end() && line.peek_key().empty())
            ports.push_back(line.name());
        if (std::find(ports.begin(), ports.end(), "optional:") != ports.end())
            line.fail("OPTIONAL: ports are not supported");
        definition.set_ports(std::move(ports));
        for (const Argument& parameter : read_assignments(line)) definition.set_parameter(parameter);
    }

    /// Each branch becomes a group whose condition excludes the branches before it.
    void open_branch(const std::string& card, std::string_view written) {
        std::string taken;
        if (card != ".if") {
            taken = blocks_.back().taken;
            close_block(true, card);
        }
        if (taken.size() > limits::name_length * limits::subcircuit_depth)
            throw InputError(where(), "there are too many branches");
        const std::string own = card == ".else" ? "1" : lower(written);
        const std::string condition = taken.empty() ? own : fmt::format("!({}) && ({})", taken, own);
        Description& description = reader_.description;
        Group& group = description.groups.emplace_back();
        group.condition =
            description.arena.keep(Argument{.key = "if", .text = reader_.keep(condition), .where = where()});
        blocks_.back().devices->push_back({.kind = Device::Kind::group, .where = where(), .group = &group});
        open_block({&scope(), &group.devices, where(), true,
                    taken.empty() ? own : fmt::format("{} || {}", taken, own)});
    }

    void end(std::string_view card) {
        // Libraries often close with .end, and some go on after it.
        if (card == ".end" && !source_.is_main) return;
        ended_ = true;
        if (card == ".end" && cards_.advance() && split_card(cards_.text()).first != ".end")
            reader_.warn(where(), "everything after .end is ignored");
    }

    /// ".lib FILE SECTION", LTspice's ".lib FILE", or the start of a section that was not asked for.
    void read_library(std::string_view rest) {
        if (rest.empty()) return reader_.warn(where(), ".lib without a file is ignored");
        const auto exists = [&](std::string_view name) {
            std::error_code error;
            return std::filesystem::is_regular_file(reader_.locate(name, where()), error);
        };
        const bool quoted = rest[0] == '"' || rest[0] == '\'';
        const std::size_t end = quoted ? rest.find(rest[0], 1) : rest.find_last_of(" \t");
        const bool is_whole = end == std::string_view::npos || end + 1 == rest.size() || exists(rest);
        if (!is_whole)
            return reader_.include(unquoted(trimmed(rest.substr(0, end + 1))),
                                   reader_.keep(lower(unquoted(trimmed(rest.substr(end + 1))))), scope(),
                                   where());
        const std::string_view file = unquoted(rest);
        if (!exists(file) && file.find_first_of("./\\") == std::string_view::npos && skip_section()) return;
        if (!exists(file) && lower(file).find("cmp\\standard.") != std::string::npos)
            return reader_.warn(
                where(),
                fmt::format("LTspice's own library '{}' is not here, so its models are unknown", file));
        reader_.include(file, {}, scope(), where());
    }

    bool skip_section() {
        for (Cards ahead = cards_; ahead.advance();) {
            if (split_card(ahead.text()).first != ".endl") continue;
            cards_ = ahead;
            return true;
        }
        return false;
    }

    void find_section() {
        std::vector<std::string> sections;
        while (cards_.advance()) {
            if (cards_.text()[0] != '.') continue;
            const auto [card, rest] = split_card(cards_.text());
            if (card != ".lib" || rest.find_first_of(" \t") != std::string_view::npos) continue;
            if (sections.emplace_back(lower(unquoted(rest))) == source_.section) return;
        }
        throw MissingSection(fmt::format("'{}' has no section '{}'{}", *source_.name,
                                         excerpt(source_.section), suggestion(source_.section, sections)));
    }

    /// Takes the plain analysis commands of an ngspice script. Nothing else in it is ever run.
    void read_control() {
        const Location start = where();
        std::size_t depth = 0;
        while (cards_.advance()) {
            const auto [command, rest] = split_card(cards_.text());
            if (command == ".endc") return;
            if (has_word("if while dowhile repeat foreach", command)) ++depth;
            const bool is_plain = depth == 0 && rest.find('$') == std::string_view::npos;
            if (command == "end" && depth > 0)
                --depth;
            else if (is_plain && is_analysis_command(command))
                add_analysis('.' + command, rest);
            else if (is_plain && has_word("save option options", command))
                read_directive('.' + command, scan(rest), reader_, scope());
            else if (!is_plain || !has_word("run quit exit", command))
                reader_.warn(where(),
                             fmt::format("'{}' in a .control block is skipped", excerpt(cards_.text())));
        }
        throw InputError(start, "this .control has no .endc");
    }

    /// A measurement in a script has a syntax of its own, which may name the script's vectors.
    bool is_analysis_command(const std::string& command) {
        if (!is_identifier(command) || command.starts_with("meas")) return false;
        const PluginPtr plugin = reader_.catalogue.find(STAMPEDE_ANALYSIS, command);
        return plugin != nullptr && std::any_of(plugin->spice_forms().begin(), plugin->spice_forms().end(),
                                                [&](const auto& form) { return form.card == '.' + command; });
    }

    Reader& reader_;
    const Source& source_;
    Cards cards_;
    std::vector<Block> blocks_;
    bool ended_ = false;
};

} // namespace

void read_spice(Reader& reader, const Source& source, Definition& into) {
    Deck(reader, source, into).read();
}

} // namespace stampede::core::netlist
