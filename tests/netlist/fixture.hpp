// Reads and flattens circuits within the test's own process, which is far quicker than running them.
#pragma once

#include "library/simulator.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace stampede::test {

/// A flat circuit with the warnings and notes that it gave.
struct Loaded : core::FlatCircuit {
    std::string messages;

    [[nodiscard]] const core::FlatDevice& device(std::string_view name) const;
    [[nodiscard]] stampede_value value(std::string_view device, std::string_view parameter) const;
    [[nodiscard]] double number(std::string_view device, std::string_view parameter) const {
        return value(device, parameter).number;
    }
    /// "resistor a 0 r=1000 *2": its plugin, its nodes, the values given to it or its model, and its
    /// multiplier.
    [[nodiscard]] std::string describe(std::string_view device) const;
    /// All devices, analyses, initial values and saved signals in that way, one in each line.
    [[nodiscard]] std::string describe() const;
};

core::Catalogue& catalogue();
Loaded load_file(const std::filesystem::path& file, const core::Overrides& overrides = {});
/// As c.cir, under a title.
Loaded load(const std::string& cards, const core::Overrides& overrides = {});
/// As c.yaml.
Loaded load_yaml(const std::string& text);

/// The message of the InputError that `action` throws, or "accepted".
template <class Action>
std::string refusal(Action action) {
    try {
        action();
    } catch (const core::InputError& error) {
        return error.what();
    }
    return "accepted";
}

} // namespace stampede::test
