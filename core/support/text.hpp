#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace stampede::core {

/// ASCII letters in lower case.
std::string lower(std::string_view text);

/// The items of a list separated by spaces, as descriptors hold them. A null list is empty.
std::vector<std::string_view> words(const char* list);
bool has_word(const char* list, std::string_view word);

/// "; did you mean 'x'?" for the candidate nearest in spelling, or nothing if none is near.
std::string suggestion(std::string_view wrong, std::span<const std::string> candidates);

/// "a, b and c"; a long list ends in "and 7 more".
std::string listed(std::span<const std::string> names, std::size_t most = 8);

/// A number as SPICE writes it: 1e-3, 4.7k, 4k7, 10meg, 2uF. Nothing if the text is not wholly one.
std::optional<double> parse_number(std::string_view text);
/// Removes such a number, without a sign, from the front of the text.
std::optional<double> take_number(std::string_view& text);

} // namespace stampede::core
