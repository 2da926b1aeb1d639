// Luenberger's shuffle algorithm. Row operations on [C G] leave some rows without any C. These are
// constraints, and differentiating one turns its G into C. The index is the number of such rounds until C is
// regular.
//
// Values in a circuit span twenty decades, so no entry is small by itself. Each carries the size of the
// largest term that went into it, and is zero once it has cancelled to rounding of that.
#include "stepping/pencil_index.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>

namespace stampede::core {
namespace {

constexpr double rounding = 1e-13;

struct Number {
    double value = 0, largest_term = 0;
};
using Half = std::map<std::uint32_t, Number>; ///< by column, without zeros
struct Row {
    Half c, g;
};

/// row -= factor * other.
void subtract(Half& row, const Number& factor, const Half& other) {
    for (const auto& [column, number] : other) {
        const auto place = row.try_emplace(column).first;
        Number& entry = place->second;
        entry.value -= factor.value * number.value;
        entry.largest_term = std::max({entry.largest_term, std::abs(factor.value) * number.largest_term,
                                       factor.largest_term * std::abs(number.value)});
        if (std::abs(entry.value) <= rounding * entry.largest_term) row.erase(place);
    }
}

/// Rows whose halves C are independent.
class Echelon {
public:
    explicit Echelon(std::size_t size) : step_of_column_(size) {}

    [[nodiscard]] std::size_t operations() const { return operations_; }

    /// Takes the row in, or returns what is left of its G if its C depends on the others.
    std::optional<Half> add(Row row) {
        reduce(row);
        if (row.c.empty()) return std::move(row.g);
        const auto pivot = std::max_element(row.c.begin(), row.c.end(), [](const auto& a, const auto& b) {
            return std::abs(a.second.value) < std::abs(b.second.value);
        });
        step_of_column_[pivot->first] = steps_.size();
        steps_.push_back({pivot->first, std::move(row)});
        return {};
    }

private:
    struct Step {
        std::uint32_t column;
        Row row;
    };

    /// A step's row has no entry in the column of an earlier step, so each is needed at most once.
    void reduce(Row& row) {
        std::set<std::size_t> due;
        const auto note_columns = [&](const Half& c) {
            for (const auto& entry : c)
                if (const auto step = step_of_column_[entry.first]) due.insert(*step);
        };
        note_columns(row.c);
        for (const std::size_t number : due) {
            const Step& step = steps_[number];
            const auto entry = row.c.find(step.column);
            if (entry == row.c.end()) continue;
            const double pivot = step.row.c.at(step.column).value;
            const Number factor{entry->second.value / pivot, entry->second.largest_term / std::abs(pivot)};
            subtract(row.c, factor, step.row.c);
            subtract(row.g, factor, step.row.g);
            row.c.erase(step.column);
            note_columns(step.row.c);
            operations_ += 2 * step.row.c.size() + step.row.g.size();
        }
    }

    std::vector<Step> steps_;
    std::vector<std::optional<std::size_t>> step_of_column_;
    std::size_t operations_ = 0;
};

Row row_of(std::span<const PencilEntry> entries) {
    Row row;
    for (const auto& [column, c, g] : entries) {
        if (c != 0) row.c[column] = {c, std::abs(c)};
        if (g != 0) row.g[column] = {g, std::abs(g)};
    }
    return row;
}

} // namespace

PencilIndex pencil_index(std::span<const std::vector<PencilEntry>> rows, std::size_t most_operations) {
    std::vector<Row> pending;
    for (const auto& entries : rows) pending.push_back(row_of(entries));
    Echelon echelon(rows.size());
    for (std::size_t index = 0; index <= rows.size(); ++index) {
        // Short rows first cause the least fill.
        std::stable_sort(pending.begin(), pending.end(),
                         [](const Row& a, const Row& b) { return a.c.size() < b.c.size(); });
        std::vector<Row> differentiated;
        for (Row& row : pending) {
            std::optional<Half> constraint = echelon.add(std::move(row));
            if (echelon.operations() > most_operations) return {};
            if (constraint && constraint->empty()) return {PencilIndex::Outcome::singular};
            if (constraint) differentiated.push_back({std::move(*constraint), {}});
        }
        if (differentiated.empty()) return {PencilIndex::Outcome::regular, static_cast<int>(index)};
        pending = std::move(differentiated);
    }
    return {PencilIndex::Outcome::singular};
}

} // namespace stampede::core
