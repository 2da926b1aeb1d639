#include "partial_lu.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace stampede::schur {
namespace {

/// A pivot is at least this share of the largest entry in its column, and is kept down to the second share.
constexpr double new_pivot_share = 1e-3, kept_pivot_share = 1e-5;

} // namespace

/// Lists the entries that elimination gives a column: in U for rows that have a pivot, else in `reach_`.
template <class Scalar>
void PartialLu<Scalar>::find_reach(const TermMatrix<Scalar>& matrix, uint32_t column) {
    const std::size_t first = u_pivots_.size();
    reach_.clear();
    const auto visit = [&](uint32_t row) {
        if (reached_[row]) return;
        reached_[row] = true;
        if (pivot_of_row_[row] == none)
            reach_.push_back(row);
        else
            u_pivots_.push_back(pivot_of_row_[row]);
    };
    for (uint32_t k = matrix.starts[column]; k < matrix.starts[column + 1]; ++k) visit(matrix.rows[k]);
    for (std::size_t next = first; next < u_pivots_.size(); ++next) {
        const uint32_t pivot = u_pivots_[next];
        for (uint32_t k = l_starts_[pivot]; k < l_starts_[pivot + 1]; ++k) visit(l_rows_[k]);
        factor_work_ += l_starts_[pivot + 1] - l_starts_[pivot];
    }
    std::sort(u_pivots_.begin() + first, u_pivots_.end());
    std::sort(reach_.begin(), reach_.end());
    for (const uint32_t pivot : std::span(u_pivots_).subspan(first)) reached_[pivots_[pivot].row] = false;
    for (const uint32_t row : reach_) reached_[row] = false;
}

/// Solves L u = a for a column a. What remains of it is left in `column_`.
template <class Scalar>
void PartialLu<Scalar>::compute_column(const TermMatrix<Scalar>& matrix, uint32_t step) {
    Scalar* __restrict x = column_.data();
    const uint32_t column = columns_[step];
    for (uint32_t k = matrix.starts[column]; k < matrix.starts[column + 1]; ++k)
        x[matrix.rows[k]] += *matrix.values[k];
    for (uint32_t above = u_starts_[step]; above < u_starts_[step + 1]; ++above) {
        const uint32_t pivot = u_pivots_[above];
        const Scalar u = u_values_[above] = std::exchange(x[pivots_[pivot].row], 0);
        for (uint32_t k = l_starts_[pivot], end = l_starts_[pivot + 1]; k < end; ++k)
            x[l_rows_[k]] -= l_values_[k] * u;
    }
}

template <class Scalar>
void PartialLu<Scalar>::begin_step(const TermMatrix<Scalar>& matrix, uint32_t column) {
    find_reach(matrix, column);
    columns_.push_back(column);
    u_starts_.push_back(static_cast<uint32_t>(u_pivots_.size()));
    u_values_.resize(u_pivots_.size());
    compute_column(matrix, static_cast<uint32_t>(columns_.size() - 1));
}

template <class Scalar>
void PartialLu<Scalar>::abandon_step() {
    for (const uint32_t row : reach_) column_[row] = 0;
    columns_.pop_back();
    u_starts_.pop_back();
    u_pivots_.resize(u_starts_.back());
}

template <class Scalar>
uint32_t PartialLu<Scalar>::choose_pivot(const TermMatrix<Scalar>& matrix, uint32_t preferred) const {
    const auto size = [&](uint32_t row) { return magnitude(column_[row]) * *matrix.weights[row]; };
    double largest = 0, best_size = 0;
    uint32_t best = none;
    for (const uint32_t row : reach_) {
        largest = std::max(largest, size(row));
        if (matrix.complete_rows[row] && size(row) > best_size) {
            best_size = size(row);
            best = row;
        }
    }
    if (best_size < new_pivot_share * largest) return none;
    return matrix.complete_rows[preferred] && size(preferred) > new_pivot_share * largest ? preferred : best;
}

/// Makes the column in hand a column of L. False if its pivot is unsound.
template <class Scalar>
bool PartialLu<Scalar>::take_pivot(const TermMatrix<Scalar>& matrix, uint32_t step) {
    const uint32_t row = pivots_[step].row;
    const Scalar pivot = std::exchange(column_[row], 0);
    const Scalar inverse = inverse_pivots_[step] = 1.0 / pivot;
    double largest = 0;
    for (uint32_t k = l_starts_[step]; k < l_starts_[step + 1]; ++k) {
        const Scalar entry = std::exchange(column_[l_rows_[k]], 0);
        largest = std::max(largest, magnitude(entry) * *matrix.weights[l_rows_[k]]);
        l_values_[k] = entry * inverse;
    }
    return magnitude(pivot) * *matrix.weights[row] > kept_pivot_share * largest;
}

template <class Scalar>
void PartialLu<Scalar>::factor(const TermMatrix<Scalar>& matrix) {
    for (auto* list : {&columns_, &l_rows_, &u_pivots_}) list->clear();
    pivots_.clear();
    l_starts_ = u_starts_ = {0};
    column_.assign(matrix.size(), 0);
    reached_.assign(matrix.size(), false);
    pivot_of_row_.assign(matrix.size(), none);
    inverse_pivots_.resize(matrix.complete_columns.size());
    factor_work_ = static_cast<double>(matrix.rows.size());

    // The order of the columns assumes pivots on the diagonal. A column that takes another's row leaves it
    // its own.
    std::vector<uint32_t> row_for(matrix.size());
    std::iota(row_for.begin(), row_for.end(), 0);
    std::vector<uint32_t> column_for = row_for;
    for (const uint32_t column : matrix.complete_columns) {
        begin_step(matrix, column);
        const uint32_t row = choose_pivot(matrix, row_for[column]);
        if (row == none) {
            abandon_step();
            continue;
        }
        row_for[column_for[row]] = row_for[column];
        column_for[row_for[column]] = column_for[row];

        const auto step = pivot_of_row_[row] = static_cast<uint32_t>(pivots_.size());
        pivots_.push_back({row, column});
        std::remove_copy(reach_.begin(), reach_.end(), std::back_inserter(l_rows_), row);
        l_starts_.push_back(static_cast<uint32_t>(l_rows_.size()));
        l_values_.resize(l_rows_.size());
        take_pivot(matrix, step);
    }
    factor_complement(matrix);
}

template <class Scalar>
void PartialLu<Scalar>::factor_complement(const TermMatrix<Scalar>& matrix) {
    std::vector<bool> eliminated(matrix.size());
    for (const Place& pivot : pivots_) eliminated[pivot.column] = true;
    std::vector<Scalar> values;
    complement_places_.clear();
    for (uint32_t column = 0; column < matrix.size(); ++column) {
        if (eliminated[column] || matrix.starts[column] == matrix.starts[column + 1]) continue;
        begin_step(matrix, column);
        for (const uint32_t row : reach_) {
            complement_places_.push_back({row, column});
            values.push_back(std::exchange(column_[row], 0));
        }
    }
    complement_.resize(values.size());
    std::copy(values.begin(), values.end(), complement_.begin());
}

template <class Scalar>
bool PartialLu<Scalar>::refactor(const TermMatrix<Scalar>& matrix) {
    uint32_t step = 0;
    for (; step < pivots_.size(); ++step) {
        compute_column(matrix, step);
        if (!take_pivot(matrix, step)) return false;
    }
    for (std::size_t k = 0; step < columns_.size(); ++step) {
        compute_column(matrix, step);
        for (; k < complement_.size() && complement_places_[k].column == columns_[step]; ++k)
            complement_[k] = std::exchange(column_[complement_places_[k].row], 0);
    }
    return true;
}

template <class Scalar>
void PartialLu<Scalar>::forward(std::span<Scalar> b, bool transposed) const {
    if (!transposed) { // L y = b
        for (uint32_t step = 0; step < pivots_.size(); ++step) {
            const Scalar y = b[pivots_[step].row];
            for (uint32_t k = l_starts_[step]; k < l_starts_[step + 1]; ++k)
                b[l_rows_[k]] -= l_values_[k] * y;
        }
        return;
    }
    for (uint32_t step = 0; step < columns_.size(); ++step) { // U' y = b
        Scalar y = b[columns_[step]];
        for (uint32_t k = u_starts_[step]; k < u_starts_[step + 1]; ++k)
            y -= u_values_[k] * b[columns_[u_pivots_[k]]];
        b[columns_[step]] = step < pivots_.size() ? y * inverse_pivots_[step] : y;
    }
}

template <class Scalar>
void PartialLu<Scalar>::backward(std::span<Scalar> b, std::span<Scalar> x, bool transposed) const {
    if (!transposed) { // U x = y
        for (std::size_t step = columns_.size(); step-- > 0;) {
            if (step < pivots_.size()) x[columns_[step]] = b[pivots_[step].row] * inverse_pivots_[step];
            const Scalar known = x[columns_[step]];
            for (uint32_t k = u_starts_[step]; k < u_starts_[step + 1]; ++k)
                b[pivots_[u_pivots_[k]].row] -= u_values_[k] * known;
        }
        return;
    }
    for (std::size_t step = pivots_.size(); step-- > 0;) { // L' x = y
        Scalar sum = b[columns_[step]];
        for (uint32_t k = l_starts_[step]; k < l_starts_[step + 1]; ++k) sum -= l_values_[k] * x[l_rows_[k]];
        x[pivots_[step].row] = sum;
    }
}

template class PartialLu<double>;
template class PartialLu<std::complex<double>>;

} // namespace stampede::schur
