#include "netlist/spice/cards.hpp"

#include "netlist/characters.hpp"

namespace stampede::core::netlist {
namespace {

/// Names may begin with a dollar too: $G_VDD and $N_0001 anywhere, others where a device's first nodes stand.
bool is_dollar_comment(std::string_view line, std::size_t at, std::size_t field) {
    const std::string_view after = line.substr(at + 1);
    if (after.empty() || is_space(after[0]) || after[0] == '$') return true;
    if (after.size() > 1 && is_letter(after[0]) && after[1] == '_') return false;
    const bool is_device = is_letter(line[0]);
    return !is_device || field > 2;
}

std::string_view without_comment(std::string_view line) {
    line = trimmed(line);
    if (line.starts_with('*') || line.starts_with('#')) return {};
    std::size_t field = 0;
    bool quoted = false;
    for (std::size_t at = 0; at < line.size(); ++at) {
        const char c = line[at];
        if (c == '"') quoted = !quoted;
        if (quoted || is_space(c)) continue;
        const bool starts_field = at == 0 || is_space(line[at - 1]);
        if (starts_field && at > 0) ++field;
        if (c == ';' || (starts_field && c == '$' && is_dollar_comment(line, at, field)) ||
            (starts_field && line.substr(at, 2) == "//"))
            return trimmed(line.substr(0, at));
    }
    return line;
}

/// Removes the backslashes with which a line may ask for the next.
bool take_backslashes(std::string& text) {
    if (!text.ends_with("\\\\") && !text.ends_with(" \\")) return false;
    text.resize(text.size() - 2);
    return true;
}

} // namespace

std::string_view Cards::take_line() {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    ++line_;
    return line;
}

void Cards::look_ahead() {
    ahead_ = {};
    while (ahead_.empty() && !rest_.empty()) ahead_ = without_comment(take_line());
}

bool Cards::advance() {
    if (ahead_.empty()) look_ahead();
    if (ahead_.empty()) return false;
    where_ = {file_, line_};
    text_ = ahead_;
    for (look_ahead(); take_backslashes(text_) || ahead_.starts_with('+'); look_ahead())
        text_.append(1, ' ').append(ahead_.substr(ahead_.starts_with('+') ? 1 : 0));
    return true;
}

} // namespace stampede::core::netlist
