#pragma once

#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace stampede::core {

/// A place in the user's files. The file's name belongs to the description that was read from it.
struct Location {
    const std::string* file = nullptr;
    std::uint32_t line = 0;
    std::uint32_t column = 0;
};

/// "file:line:column: text", with as much of the place as is known.
std::string located(const Location& where, std::string_view text);

/// The place with which such a message begins. The file is empty if it has none.
struct Place {
    std::string file;
    std::uint32_t line = 0, column = 0;
};
Place place_of(std::string_view message);

/// Wrong or unsupported input: exit status 2.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
    InputError(const Location& where, std::string_view text) : std::runtime_error(located(where, text)) {}
};

/// The simulation cannot go on: exit status 1.
class SimulationError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

enum class Severity { note, warning };

/// Where notes and warnings go. It may be called from any thread.
using Reporter = std::function<void(Severity, const std::string&)>;

inline void ignore_message(Severity /*severity*/, const std::string& /*text*/) {}

} // namespace stampede::core
