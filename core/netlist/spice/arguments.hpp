#pragma once

#include "netlist/keys.hpp"
#include "netlist/reader.hpp"
#include "netlist/spice/scanner.hpp"

#include <optional>

namespace stampede::core::netlist {

/// Reads the values on a device's line, a model's card or an analysis's card, by what the plugin declares.
class ArgumentReader {
public:
    enum class Card : std::uint8_t { device, model, analysis };

    /// `form` gives the positional parameters and the renamed keys.
    ArgumentReader(Card card, const Keys& keys, const stampede_spice_form& form, Reader& reader);

    /// Reads to the end of the line, passing once over the word `model`.
    void read(Scanner line, std::string_view model = {});
    /// Adds the settings that the form stands for, where the card has none of its own. Warns of those
    /// that are marked as disputed.
    void add_implied(const Location& where);

    std::vector<Argument> arguments;
    std::optional<Argument> multiplier;

private:
    bool take_model(Scanner& line);
    void read_keyed(std::string_view key, Scanner& line);
    bool read_named(Scanner& line);
    void read_positional(Scanner& line);
    void read_value(const stampede_parameter& parameter, Scanner& line, bool is_keyed);
    void read_numbers(const stampede_parameter& parameter, Scanner& line, bool is_keyed);
    void read_names(const stampede_parameter& parameter, Scanner& line);
    void skip_tolerance(Scanner& line);
    bool starts_value(Scanner line) const;
    [[nodiscard]] const stampede_parameter* find(std::string_view key) const;
    [[nodiscard]] const stampede_parameter* next_positional() const;
    void add(const Argument& argument);

    Card card_;
    const Keys& keys_;
    const stampede_spice_form& form_;
    Reader& reader_;
    std::string_view positional_; ///< the names of those still to come
    std::string_view model_;
};

/// The keys on a card, and its bare words too if asked, each with the value that follows it.
std::vector<Argument> survey(Scanner line, bool bare_words);

/// Of the forms that fit a card in all else: the first that one of its keys selects, or else the first that
/// needs no key. Returns `forms.size()` if there is none.
std::size_t select_form(std::span<const stampede_spice_form* const> forms, Scanner line, bool bare_words);

} // namespace stampede::core::netlist
