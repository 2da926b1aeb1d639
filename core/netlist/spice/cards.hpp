#pragma once

#include "netlist/reader.hpp"

namespace stampede::core::netlist {

/// Splits a SPICE file into cards: lines with their continuations, and without comments.
class Cards {
public:
    explicit Cards(const Source& source) : rest_(source.text), file_(source.name) {}

    /// Takes the next line as it stands.
    std::string_view take_line();
    /// Moves to the next card; false at the end of the file.
    bool advance();

    [[nodiscard]] std::string_view text() const { return text_; }
    [[nodiscard]] const Location& where() const { return where_; }

private:
    /// Moves `ahead_` to the next line that holds anything.
    void look_ahead();

    std::string_view rest_;
    const std::string* file_;
    std::uint32_t line_ = 0;
    std::string_view ahead_;
    std::string text_;
    Location where_;
};

} // namespace stampede::core::netlist
