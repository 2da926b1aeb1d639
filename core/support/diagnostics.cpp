#include "support/diagnostics.hpp"

namespace stampede::core {

std::string located(const Location& where, std::string_view text) {
    if (where.file == nullptr) return std::string(text);
    std::string result = *where.file;
    if (where.line > 0) result += ':' + std::to_string(where.line);
    if (where.column > 0) result += ':' + std::to_string(where.column);
    return result.append(": ").append(text);
}

} // namespace stampede::core
