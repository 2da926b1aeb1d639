#pragma once

#include "support/diagnostics.hpp"

#include <stampede/abi/plugin.h>

#include <deque>
#include <span>
#include <utility>
#include <vector>

namespace stampede::core {

/// A method, controller, partitioner or solver as the user names it. Lists are separated by spaces.
struct Choice {
    std::string name; ///< empty if none was made
    std::vector<std::pair<std::string, std::string>> settings;
    Location where;

    /// Reads "NAME" or "NAME:key=value,key=value".
    static Choice parse(std::string_view text, const Location& where = {});
    explicit operator bool() const { return !name.empty(); }
    bool operator==(const Choice& other) const { return name == other.name && settings == other.settings; }
};

/// The position of the parameter with this name or alias, or -1.
int find_parameter(std::span<const stampede_parameter> parameters, std::string_view name);
/// The same, but throws InputError with the nearest spelling. `owner` is what has the parameters.
std::size_t require_parameter(std::span<const stampede_parameter> parameters, std::string_view name,
                              std::string_view owner, const Location& where);
/// Throws InputError unless the number suits the parameter's type and range.
void check_number(const stampede_parameter& parameter, double number, std::string_view owner,
                  const Location& where);
std::vector<stampede_value> default_values(std::span<const stampede_parameter> parameters);

/// Keeps what values point to, at addresses that never change.
class ValueStore {
public:
    stampede_value text(std::string text);
    stampede_value numbers(std::vector<double> numbers);
    stampede_value names(const std::vector<std::string>& names);
    /// Reads and checks a value of any type but an expression.
    stampede_value parse(const stampede_parameter& parameter, std::string_view written,
                         std::string_view owner, const Location& where);

private:
    std::deque<std::string> texts_;
    std::deque<std::vector<double>> numbers_;
    std::deque<std::vector<const char*>> names_;
};

/// The checked values of a choice's settings, with defaults filled in.
std::vector<stampede_value> bind_settings(std::span<const stampede_parameter> parameters,
                                          const Choice& choice, ValueStore& store);

} // namespace stampede::core
