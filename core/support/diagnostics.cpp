#include "support/diagnostics.hpp"

#include <charconv>

namespace stampede::core {

std::string located(const Location& where, std::string_view text) {
    if (where.file == nullptr) return std::string(text);
    std::string result = *where.file;
    if (where.line > 0) result += ':' + std::to_string(where.line);
    if (where.column > 0) result += ':' + std::to_string(where.column);
    return result.append(": ").append(text);
}

Place place_of(std::string_view message) {
    std::string_view head = message.substr(0, message.find(": "));
    Place place;
    for (int numbers = 0; numbers < 2 && head.size() < message.size(); ++numbers) {
        const std::size_t colon = head.find_last_not_of("0123456789");
        if (colon == head.npos || colon + 1 == head.size() || head[colon] != ':') break;
        place.column = place.line;
        std::from_chars(head.data() + colon + 1, head.data() + head.size(), place.line);
        place.file = head = head.substr(0, colon);
    }
    return place;
}

} // namespace stampede::core
