#pragma once

#include "netlist/arena.hpp"
#include "support/diagnostics.hpp"

namespace stampede::core::netlist {

/// Takes a SPICE card apart from left to right. What counts as one piece depends on what is expected there,
/// so the caller says; to look ahead, it works on a copy. Spaces and commas separate pieces.
class Scanner {
public:
    Scanner(std::string_view text, const Location& where) : text_(text), rest_(text), where_(where) {}

    bool at_end() { return peek() == '\0'; }
    /// The first character of the next piece, or zero.
    char peek();
    bool take(char c);
    /// Skips round brackets, which SPICE allows around nodes and around a model's parameters.
    void skip_brackets();

    /// The identifier that the next piece is, or begins with before a bracket or "="; else empty.
    std::string_view peek_word();
    /// Takes that word if it is this one.
    bool take_word(std::string_view word);
    /// The key, if "key =" is next; else empty.
    std::string_view peek_key();
    std::string_view take_key();

    /// The name of a node, a device or a model, with any brackets within it. Empty if a key is next.
    std::string_view name();
    /// A number, a word or an expression, which may have spaces only within brackets or around an operator.
    std::string_view value();
    /// An expression with spaces anywhere: all up to the next key.
    std::string_view expression();
    /// A piece as it stands, but "key = value" as one, and without spaces in "v (a, b)".
    std::string_view token(Arena& arena);

    std::string_view rest() {
        peek();
        return rest_;
    }
    [[nodiscard]] const Location& where() const { return where_; }
    /// Throws InputError, with a hint if the card may hold a decimal comma.
    [[noreturn]] void fail(std::string_view text) const;

private:
    std::string_view advance(std::size_t length);
    /// The position after the character at `at`, or after the brackets or quotes that open there.
    [[nodiscard]] std::size_t after_group(std::size_t at) const;
    [[nodiscard]] std::size_t key_length(std::size_t at) const;

    std::string_view text_, rest_;
    Location where_;
};

} // namespace stampede::core::netlist
