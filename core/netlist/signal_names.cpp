#include "netlist/signal_names.hpp"

#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace stampede::core {
namespace {

/// "@m1[gm]". The host gives every device its current and its power.
std::string device_output(const std::string& written) {
    const std::size_t open = written.rfind('[');
    if (open == written.npos || open < 2 || !written.ends_with(']')) return "";
    const std::string device = written.substr(1, open - 1), output = written.substr(open);
    if (output == "[i]" || output == "[current]") return "i(" + device + ")";
    return output == "[p]" || output == "[power]" ? "p(" + device + ")" : written;
}

/// LTspice's ib(q1). That at the first terminal of a transistor is the device's.
std::string terminal_current(char terminal, const std::string& device) {
    const bool is_first =
        terminal == 'c' ? device[0] == 'q' : terminal == 'd' && (device[0] == 'm' || device[0] == 'j');
    return "i(" + device + (is_first ? "" : std::string{':', terminal}) + ")";
}

} // namespace

std::string plain_signal(const std::string& written) {
    if (written.ends_with("#branch")) return "i(" + written.substr(0, written.rfind('#')) + ")";
    if (written.ends_with(":power")) return "p(" + written.substr(0, written.rfind(':')) + ")";
    if (written.starts_with('@')) return device_output(written);
    const std::size_t open = written.find('(');
    if (open == written.npos) return written.find_first_of("{'=") == written.npos ? "v(" + written + ")" : "";
    if (netlist::closing_bracket(written, open) != written.size() - 1 ||
        written.size() >= netlist::limits::name_length)
        return "";
    const std::string function = written.substr(0, open);
    std::string inside = written.substr(open + 1, written.size() - open - 2);
    if (inside.starts_with('@') && has_word("v i", function)) return device_output(inside);
    if (has_word("v vm vp vr vi vdb vg p", function)) return function[0] + written.substr(open);
    if (has_word("i im ip ir ii idb i1 ix", function)) {
        std::ranges::replace(inside, ',', ':');
        return "i(" + inside + ")";
    }
    if (has_word("db mag ph phase real imag abs", function)) return plain_signal(inside);
    return has_word("ib ic id ie ig is", function) ? terminal_current(function[1], inside) : "";
}

bool names_a_part(const std::string& written) {
    const std::size_t open = written.find('(');
    return open != written.npos && !has_word("v i p i1 ix ib ic id ie ig is", written.substr(0, open));
}

std::string without_letter(std::string signal) {
    const std::size_t start = signal.starts_with('@') ? 1 : 2;
    if (signal.size() > start + 2 && signal[start + 1] == '.') signal.erase(start, 2);
    return signal;
}

} // namespace stampede::core
