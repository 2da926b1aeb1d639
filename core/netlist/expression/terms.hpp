#pragma once

#include "netlist/arena.hpp"

#include <stampede/abi/expression.h>

#include <array>
#include <map>
#include <tuple>

namespace stampede::core::netlist {

/// A number that is known now, or a term that a device will evaluate.
struct Operand {
    double number = 0;
    std::int32_t term = -1;

    [[nodiscard]] bool is_known() const { return term < 0; }
};

/// Builds an expression for a device: works out what is constant, and keeps equal terms once.
class Terms {
public:
    explicit Terms(Arena& arena) : arena_(arena) {}

    Operand apply(std::uint32_t operation, std::span<const Operand> operands);
    /// Time, `x`, or the voltage or current of a full name.
    Operand input(std::uint32_t operation, std::string_view name = {});
    /// `points` are x0, y0, x1, y1, ... with x rising.
    Operand table(Operand input, const std::vector<double>& points);

    /// Copies the terms that the result depends on to the arena.
    std::span<stampede_term> finish(Operand result);
    void clear();

private:
    using Key = std::tuple<std::uint32_t, std::array<std::uint32_t, 3>, std::uint64_t, std::string,
                           std::vector<double>>;

    Operand add(const stampede_term& term, std::string_view name = {},
                const std::vector<double>& points = {});
    std::uint32_t position(Operand operand);
    [[nodiscard]] bool is_truth_value(Operand operand) const;

    Arena& arena_;
    std::vector<stampede_term> terms_;
    std::vector<bool> truth_values_; ///< whether a term is always 0 or 1
    std::map<Key, std::int32_t> positions_;
};

} // namespace stampede::core::netlist
