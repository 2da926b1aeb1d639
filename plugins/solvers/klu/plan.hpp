// The operations of an LU factorisation with known pivots and a known pattern, as flat lists.
//
// Pivots form parts that do not depend on each other, and a top that depends on them all. A part fits the
// cache, and parts can go to different threads; they follow from the pattern alone, so rounding does not
// depend on the threads. Within each, pivots are grouped into levels in which none depends on another, so
// neighbouring operations are independent and the loops have no unpredictable branch.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace stampede {

/// A pattern by columns.
struct Columns {
    std::vector<int32_t> starts, rows;
    [[nodiscard]] std::span<const int32_t> operator[](std::size_t column) const {
        return {rows.data() + starts[column], rows.data() + starts[column + 1]};
    }
};

/// A(rows, columns) = L U. The patterns of L and U are in pivot order, and include the diagonal.
struct Pivoting {
    std::vector<int32_t> rows, columns;
    Columns lower, upper;
};

/// For A = L D U with unit triangles. The values of the factors are those of `entries`, then 1 / D.
struct EliminationPlan {
    /// `matrix` is A's pattern, and `origins` says where each of its entries is among the values to come.
    EliminationPlan(const Columns& matrix, std::span<const uint32_t> origins, const Pivoting& pivoting);

    struct Entry {
        uint32_t row, column;
    };
    /// target -= lower * upper, by their places among the values.
    struct Update {
        uint32_t target, lower, upper;
    };
    /// Copies one of A's values to its place.
    struct Load {
        uint32_t from, to;
    };
    /// Where the lists of a part stand at the end of a level.
    struct Level {
        uint32_t pivots, lower, lower_border, updates;
    };
    struct Range {
        uint32_t first = 0, end = 0;
    };
    /// Its entries lie in the order of their solve. Those of a border join it to the top.
    struct Part {
        Range pivots, lower, lower_border, upper_border, upper, loads, levels;
        uint32_t first_update = 0;
    };

    std::vector<uint32_t> rows, columns; ///< of A, for each pivot
    std::vector<Entry> entries;
    std::vector<Update> updates;
    std::vector<Load> loads;
    std::vector<Level> levels;
    std::vector<Part> parts;
    Part top;
    Range top_updates; ///< what the parts take from the top's values
};

} // namespace stampede
