#include "plan.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace stampede {
namespace {

constexpr uint32_t none = UINT32_MAX;
/// The most pivots in one subtree, and the least in one part.
constexpr uint32_t part_size = 512;

/// For each pivot, the root of its subtree of the elimination tree; `none` if that subtree is too large.
std::vector<uint32_t> small_subtrees(const Pivoting& pivoting) {
    const auto size = static_cast<uint32_t>(pivoting.rows.size());
    std::vector<uint32_t> parent(size), weight(size, 1), children;
    std::iota(parent.begin(), parent.end(), 0);
    const auto root_of = [&](uint32_t k) {
        while (parent[k] != k) k = parent[k] = parent[parent[k]];
        return k;
    };
    // The rows of L, as linked lists of columns that grow as the pivots pass.
    std::vector<uint32_t> row_head(size, none);
    std::vector<std::pair<uint32_t, uint32_t>> links;

    for (uint32_t k = 0; k < size; ++k) {
        children.clear();
        for (const uint32_t earlier : pivoting.upper[k])
            if (earlier < k) children.push_back(root_of(earlier));
        for (uint32_t link = row_head[k]; link != none; link = links[link].second)
            children.push_back(root_of(links[link].first));
        std::sort(children.begin(), children.end());
        children.erase(std::unique(children.begin(), children.end()), children.end());
        for (const uint32_t child : children) weight[k] = std::min(weight[k] + weight[child], part_size + 1);
        if (weight[k] <= part_size)
            for (const uint32_t child : children) parent[child] = k;
        for (const uint32_t later : pivoting.lower[k])
            if (later > k) links.emplace_back(k, std::exchange(row_head[later], links.size()));
    }
    std::vector<uint32_t> roots(size);
    for (uint32_t k = 0; k < size; ++k) roots[k] = weight[k] > part_size ? none : root_of(k);
    return roots;
}

class Planner {
public:
    Planner(EliminationPlan& plan, const Pivoting& pivoting)
        : plan_(plan), pivoting_(pivoting), size_(static_cast<uint32_t>(pivoting.rows.size())), part_(size_),
          level_(size_), order_(size_), rank_(size_) {}

    /// Subtrees are packed in the order of their unknowns, so that a thread gets those whose rows it has.
    void assign_parts() {
        if (size_ < 2 * part_size) return;
        const std::vector<uint32_t> roots = small_subtrees(pivoting_);
        std::vector<uint32_t> weight(size_), part_of_root(size_, none), pivot_of_column(size_);
        for (uint32_t k = 0; k < size_; ++k) {
            pivot_of_column[pivoting_.columns[k]] = k;
            if (roots[k] != none) ++weight[roots[k]];
        }
        uint32_t filled = part_size;
        for (const uint32_t k : pivot_of_column) {
            if (roots[k] == none || part_of_root[roots[k]] != none) continue;
            if (filled >= part_size) {
                ++top_;
                filled = 0;
            }
            part_of_root[roots[k]] = top_ - 1;
            filled += weight[roots[k]];
        }
        for (uint32_t k = 0; k < size_; ++k) part_[k] = roots[k] == none ? top_ : part_of_root[roots[k]];
        plan_.parts.resize(top_);
    }

    /// Renumbers the pivots by part and level.
    void order_pivots() {
        for (uint32_t k = 0; k < size_; ++k) {
            for (const uint32_t earlier : pivoting_.upper[k])
                if (earlier < k && part_[earlier] == part_[k])
                    level_[k] = std::max(level_[k], level_[earlier] + 1);
            for (const uint32_t later : pivoting_.lower[k])
                if (later > k && part_[later] == part_[k])
                    level_[later] = std::max(level_[later], level_[k] + 1);
        }
        std::iota(order_.begin(), order_.end(), 0);
        std::stable_sort(order_.begin(), order_.end(), [&](uint32_t a, uint32_t b) {
            return std::pair(part_[a], level_[a]) < std::pair(part_[b], level_[b]);
        });
        for (uint32_t rank = 0; rank < size_; ++rank) {
            const uint32_t k = order_[rank];
            rank_[k] = rank;
            plan_.rows.push_back(pivoting_.rows[k]);
            plan_.columns.push_back(pivoting_.columns[k]);
            ++part(part_[k]).pivots.end;
        }
        uint32_t next = 0;
        for (uint32_t p = 0; p <= top_; ++p) next = (part(p).pivots = {next, next + part(p).pivots.end}).end;
    }

    /// Counts the entries and updates of each pivot, and gives each part its ranges, as yet empty.
    void make_room() {
        counts_.resize(size_);
        for (uint32_t k = 0; k < size_; ++k) {
            for (const uint32_t row : pivoting_.lower[k])
                if (row != k) ++(part_[row] == part_[k] ? counts_[k].lower : counts_[k].lower_border);
            for (const uint32_t row : pivoting_.upper[k])
                if (row != k) ++(part_[row] == part_[k] ? counts_[row].upper : counts_[row].upper_border);
        }
        uint32_t entries = 0, updates = 0, top_updates = 0;
        first_update_.resize(size_);
        for (uint32_t p = 0; p <= top_; ++p) {
            EliminationPlan::Part& made = part(p);
            const auto pivots =
                std::span(order_).subspan(made.pivots.first, made.pivots.end - made.pivots.first);
            const auto reserve = [&](uint32_t Counts::*kind) {
                const EliminationPlan::Range empty{entries, entries};
                for (const uint32_t k : pivots) entries += counts_[k].*kind;
                return empty;
            };
            made.lower = reserve(&Counts::lower);
            made.lower_border = reserve(&Counts::lower_border);
            made.upper_border = reserve(&Counts::upper_border);
            made.upper = reserve(&Counts::upper);
            made.first_update = updates;
            for (const uint32_t k : pivots) {
                first_update_[k] = std::exchange(updates, updates + counts_[k].own_updates());
                top_updates += counts_[k].lower_border * counts_[k].upper_border;
            }
        }
        plan_.entries.resize(entries);
        plan_.updates.resize(updates + top_updates);
        plan_.top_updates = {updates, updates};
    }

    /// Lays out L by rising and U by falling column.
    void place_entries() {
        lower_places_.resize(pivoting_.lower.rows.size());
        upper_places_.resize(pivoting_.upper.rows.size());
        const auto place = [&](EliminationPlan::Range& range, uint32_t row, uint32_t column) {
            if (row == column) return static_cast<uint32_t>(plan_.entries.size()) + rank_[row];
            plan_.entries[range.end] = {rank_[row], rank_[column]};
            return range.end++;
        };
        for (uint32_t rank = 0; rank < size_; ++rank) {
            const uint32_t k = order_[rank];
            EliminationPlan::Part& own = part(part_[k]);
            for (int32_t l = pivoting_.lower.starts[k]; l < pivoting_.lower.starts[k + 1]; ++l) {
                const uint32_t row = pivoting_.lower.rows[l];
                lower_places_[l] = place(part_[row] == part_[k] ? own.lower : own.lower_border, row, k);
            }
            if (rank == own.pivots.first) own.levels.first = static_cast<uint32_t>(plan_.levels.size());
            if (rank + 1 < own.pivots.end && level_[order_[rank + 1]] == level_[k]) continue;
            plan_.levels.push_back(
                {rank + 1, own.lower.end, own.lower_border.end, first_update_[k] + counts_[k].own_updates()});
            own.levels.end = static_cast<uint32_t>(plan_.levels.size());
        }
        for (uint32_t rank = size_; rank-- > 0;) {
            const uint32_t k = order_[rank];
            for (int32_t u = pivoting_.upper.starts[k]; u < pivoting_.upper.starts[k + 1]; ++u) {
                const uint32_t row = pivoting_.upper.rows[u];
                EliminationPlan::Part& own = part(part_[row]);
                upper_places_[u] = place(part_[row] == part_[k] ? own.upper : own.upper_border, row, k);
            }
        }
    }

    /// Each U(k, j) updates column j once for each L(i, k).
    void list_operations(const Columns& matrix, std::span<const uint32_t> origins) {
        std::vector<uint32_t> pivot_of_row(size_), place_of_row(size_), owner(origins.size()),
            target(origins.size());
        for (uint32_t k = 0; k < size_; ++k) pivot_of_row[pivoting_.rows[k]] = k;
        const Columns &lower = pivoting_.lower, &upper = pivoting_.upper;
        for (const uint32_t j : order_) {
            for (int32_t l = lower.starts[j]; l < lower.starts[j + 1]; ++l)
                place_of_row[lower.rows[l]] = lower_places_[l];
            for (int32_t u = upper.starts[j]; u < upper.starts[j + 1]; ++u)
                place_of_row[upper.rows[u]] = upper_places_[u];
            const int32_t column = pivoting_.columns[j];
            for (int32_t a = matrix.starts[column]; a < matrix.starts[column + 1]; ++a) {
                const uint32_t i = pivot_of_row[matrix.rows[a]];
                target[origins[a]] = place_of_row[i];
                ++part(owner[origins[a]] = std::min(part_[i], part_[j])).loads.end;
            }
            for (int32_t u = upper.starts[j]; u < upper.starts[j + 1]; ++u) {
                const uint32_t k = upper.rows[u];
                for (int32_t l = lower.starts[k]; k != j && l < lower.starts[k + 1]; ++l) {
                    const uint32_t i = lower.rows[l];
                    if (i == k) continue;
                    uint32_t& next =
                        std::min(part_[i], part_[j]) == part_[k] ? first_update_[k] : plan_.top_updates.end;
                    plan_.updates[next++] = {place_of_row[i], lower_places_[l], upper_places_[u]};
                }
            }
        }
        uint32_t next = 0;
        for (uint32_t p = 0; p <= top_; ++p) next += std::exchange(part(p).loads, {next, next}).end;
        plan_.loads.resize(next);
        for (uint32_t from = 0; from < next; ++from)
            plan_.loads[part(owner[from]).loads.end++] = {from, target[from]};
    }

private:
    /// Of a pivot's column of L and row of U.
    struct Counts {
        uint32_t lower = 0, lower_border = 0, upper = 0, upper_border = 0;
        [[nodiscard]] uint32_t own_updates() const {
            return lower * (upper + upper_border) + lower_border * upper;
        }
    };

    EliminationPlan::Part& part(uint32_t number) { return number == top_ ? plan_.top : plan_.parts[number]; }

    EliminationPlan& plan_;
    const Pivoting& pivoting_;
    uint32_t size_, top_ = 0; ///< the top counts as the last part
    std::vector<uint32_t> part_, level_, order_, rank_, first_update_;
    std::vector<Counts> counts_;
    std::vector<uint32_t> lower_places_, upper_places_; ///< of the pivoting's entries, among the values
};

} // namespace

EliminationPlan::EliminationPlan(const Columns& matrix, std::span<const uint32_t> origins,
                                 const Pivoting& pivoting) {
    Planner planner(*this, pivoting);
    planner.assign_parts();
    planner.order_pivots();
    planner.make_room();
    planner.place_entries();
    planner.list_operations(matrix, origins);
}

} // namespace stampede
