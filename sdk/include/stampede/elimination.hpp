// LU factorisation with known pivots and a known pattern, as flat lists of operations.
//
// Pivots are grouped into levels within which none depends on another, so neighbouring operations are
// independent and the loops have no unpredictable branch.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numeric>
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

namespace detail {

// std::complex guards its product against infinities, which costs more than the product.
inline double times(double a, double b) {
    return a * b;
}
inline std::complex<double> times(std::complex<double> a, std::complex<double> b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
inline double inverse(double a) {
    return 1 / a;
}
inline std::complex<double> inverse(std::complex<double> a) {
    return std::conj(a) * (1 / (a.real() * a.real() + a.imag() * a.imag()));
}
inline double magnitude(double a) {
    return std::abs(a);
}
inline double magnitude(std::complex<double> a) {
    return std::abs(a.real()) + std::abs(a.imag());
}

} // namespace detail

/// A = L D U with unit triangles. The values lie as [L][U][1 / D], each triangle in the order of its solve.
template <class Scalar>
class Elimination {
public:
    /// `matrix` is A's pattern, and `origins` says where each of its entries is among the values to come.
    void plan(const Columns& matrix, std::span<const uint32_t> origins, const Pivoting& pivoting) {
        size_ = static_cast<uint32_t>(pivoting.rows.size());
        rows_.assign(pivoting.rows.begin(), pivoting.rows.end());
        columns_.assign(pivoting.columns.begin(), pivoting.columns.end());
        const std::vector<uint32_t> level = levels_of(pivoting);
        std::vector<uint32_t> order(size_);
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(),
                         [&](uint32_t a, uint32_t b) { return level[a] < level[b]; });
        place_entries(pivoting, order);
        list_updates(matrix, origins, pivoting, level, order);
        values_.resize(entries_.size() + size_);
        work_.resize(size_);
        trust_.clear();
    }

    /// False if a pivot has vanished, or a multiplier has grown far beyond its size in the first
    /// factorisation.
    bool factor(const Scalar* matrix) {
        Scalar* v = values_.data();
        std::fill(values_.begin(), values_.end(), Scalar{});
        for (std::size_t k = 0; k < targets_.size(); ++k) v[targets_[k]] = matrix[k];

        const Entry* entries = entries_.data();
        const Update* updates = updates_.data();
        Scalar* pivots = v + entries_.size();
        Level done{};
        for (const Level& level : levels_) {
            for (uint32_t k = done.pivots; k < level.pivots; ++k) pivots[k] = detail::inverse(pivots[k]);
            for (uint32_t k = done.lower; k < level.lower; ++k)
                v[k] = detail::times(v[k], pivots[entries[k].column]);
            for (uint32_t k = done.updates; k < level.updates; ++k)
                v[updates[k].target] -= detail::times(v[updates[k].lower], v[updates[k].upper]);
            done = level;
        }
        for (std::size_t k = lower_count_; k < entries_.size(); ++k)
            v[k] = detail::times(v[k], pivots[entries[k].row]);
        return is_sound();
    }

    void solve(Scalar* b) {
        Scalar* y = work_.data();
        const Scalar* v = values_.data();
        const Entry* entries = entries_.data();
        for (uint32_t k = 0; k < size_; ++k) y[k] = b[rows_[k]];
        for (std::size_t k = 0; k < lower_count_; ++k)
            y[entries[k].row] -= detail::times(v[k], y[entries[k].column]);
        for (uint32_t k = 0; k < size_; ++k) y[k] = detail::times(y[k], v[entries_.size() + k]);
        for (std::size_t k = lower_count_; k < entries_.size(); ++k)
            y[entries[k].row] -= detail::times(v[k], y[entries[k].column]);
        for (uint32_t k = 0; k < size_; ++k) b[columns_[k]] = y[k];
    }

    void solve_transposed(Scalar* b) {
        Scalar* y = work_.data();
        const auto eliminate = [&](std::size_t k) {
            y[entries_[k].column] -= detail::times(values_[k], y[entries_[k].row]);
        };
        for (uint32_t k = 0; k < size_; ++k) y[k] = b[columns_[k]];
        for (std::size_t k = entries_.size(); k-- > lower_count_;) eliminate(k);
        for (uint32_t k = 0; k < size_; ++k) y[k] = detail::times(y[k], values_[entries_.size() + k]);
        for (std::size_t k = lower_count_; k-- > 0;) eliminate(k);
        for (uint32_t k = 0; k < size_; ++k) b[rows_[k]] = y[k];
    }

private:
    struct Entry {
        uint32_t row, column;
    };
    struct Update {
        uint32_t target, lower, upper;
    };
    /// How far each list has got at the end of a level.
    struct Level {
        uint32_t pivots, lower, updates;
    };

    bool is_sound() {
        constexpr double most_growth = 1e5;
        const Scalar* v = values_.data();
        if (trust_.size() != lower_count_) {
            trust_.resize(lower_count_);
            for (std::size_t k = 0; k < lower_count_; ++k)
                trust_[k] = most_growth * std::max(1.0, detail::magnitude(v[k]));
        }
        // Sums of sign bits, since a chain of comparisons would not be vectorised.
        uint64_t faults = 0;
        for (std::size_t k = 0; k < lower_count_; ++k)
            faults |= std::bit_cast<uint64_t>(trust_[k] - detail::magnitude(v[k]));
        constexpr uint64_t exponent_step = uint64_t{1} << 52;
        for (std::size_t k = entries_.size(); k < values_.size(); ++k)
            faults |= std::bit_cast<uint64_t>(detail::magnitude(v[k])) + exponent_step;
        return faults >> 63 == 0;
    }

    static std::vector<uint32_t> levels_of(const Pivoting& pivoting) {
        std::vector<uint32_t> level(pivoting.rows.size());
        for (int32_t k = 0; k < std::ssize(level); ++k) {
            for (const int32_t earlier : pivoting.upper[k])
                if (earlier < k) level[k] = std::max(level[k], level[earlier] + 1);
            for (const int32_t later : pivoting.lower[k])
                if (later > k) level[later] = std::max(level[later], level[k] + 1);
        }
        return level;
    }

    /// Renumbers the pivots by level, and lays out L by rising and U by falling column.
    void place_entries(const Pivoting& pivoting, std::span<const uint32_t> order) {
        rank_.resize(size_);
        for (uint32_t k = 0; k < size_; ++k) {
            rank_[order[k]] = k;
            rows_[k] = pivoting.rows[order[k]];
            columns_[k] = pivoting.columns[order[k]];
        }
        entries_.clear();
        lower_starts_.assign(size_ + 1, 0);
        upper_starts_.assign(size_ + 1, 0);
        const auto place = [&](std::span<const int32_t> rows, uint32_t column) {
            for (const int32_t row : rows)
                if (rank_[row] != column) entries_.push_back({rank_[row], column});
            return static_cast<uint32_t>(entries_.size());
        };
        for (uint32_t k = 0; k < size_; ++k) lower_starts_[k + 1] = place(pivoting.lower[order[k]], k);
        upper_starts_[size_] = lower_count_ = lower_starts_[size_];
        for (uint32_t k = size_; k-- > 0;) upper_starts_[k] = place(pivoting.upper[order[k]], k);
    }

    void list_updates(const Columns& matrix, std::span<const uint32_t> origins, const Pivoting& pivoting,
                      std::span<const uint32_t> level, std::span<const uint32_t> order) {
        // Each U(k, j) updates column j once for each L(i, k); `next` is where pivot k's updates go.
        std::vector<uint32_t> next(size_ + 1), pivot_of_row(size_), place_of_row(size_);
        for (std::size_t u = lower_count_; u < entries_.size(); ++u)
            next[entries_[u].row + 1] += lower_starts_[entries_[u].row + 1] - lower_starts_[entries_[u].row];
        std::partial_sum(next.begin(), next.end(), next.begin());
        levels_.clear();
        for (uint32_t k = 1; k <= size_; ++k)
            if (k == size_ || level[order[k]] != level[order[k - 1]])
                levels_.push_back({k, lower_starts_[k], next[k]});

        updates_.resize(next[size_]);
        targets_.resize(origins.size());
        for (uint32_t k = 0; k < size_; ++k) pivot_of_row[pivoting.rows[k]] = rank_[k];
        for (uint32_t j = 0; j < size_; ++j) {
            place_of_row[j] = static_cast<uint32_t>(entries_.size()) + j;
            for (uint32_t l = lower_starts_[j]; l < lower_starts_[j + 1]; ++l)
                place_of_row[entries_[l].row] = l;
            for (uint32_t u = upper_starts_[j + 1]; u < upper_starts_[j]; ++u)
                place_of_row[entries_[u].row] = u;
            for (int32_t a = matrix.starts[columns_[j]]; a < matrix.starts[columns_[j] + 1]; ++a)
                targets_[origins[a]] = place_of_row[pivot_of_row[matrix.rows[a]]];
            for (uint32_t u = upper_starts_[j + 1]; u < upper_starts_[j]; ++u) {
                const uint32_t k = entries_[u].row;
                for (uint32_t l = lower_starts_[k]; l < lower_starts_[k + 1]; ++l)
                    updates_[next[k]++] = {place_of_row[entries_[l].row], l, u};
            }
        }
    }

    uint32_t size_ = 0, lower_count_ = 0;
    std::vector<uint32_t> rows_, columns_, rank_, lower_starts_, upper_starts_;
    std::vector<uint32_t> targets_; ///< where each of the matrix's values goes
    std::vector<Entry> entries_;
    std::vector<Update> updates_;
    std::vector<Level> levels_;
    std::vector<Scalar> values_, work_;
    std::vector<double> trust_; ///< the largest sound size of each multiplier
};

} // namespace stampede
