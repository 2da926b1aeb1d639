// Sparse Gaussian elimination that stops short. With the rows and columns that it eliminates first,
//
//     | Z  B |   | L1  0 | | U1  U2 |
//     | C  A | = | L2  I | | 0   S  |,     S = A - C Z^-1 B.
//
// It goes column by column (Gilbert and Peierls) with threshold pivoting. KLU does the same, but must take
// every pivot, and so yields no S.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

namespace stampede::schur {

inline double magnitude(double value) {
    return std::abs(value);
}
inline double magnitude(std::complex<double> value) {
    return std::abs(value.real()) + std::abs(value.imag());
}

/// A square matrix whose entries are sums of terms that are kept elsewhere.
template <class Scalar>
struct TermMatrix {
    std::vector<uint32_t> starts, rows; ///< by column
    std::vector<const Scalar*> values;

    /// The rows and columns to which nothing more will be added, and which may therefore be eliminated.
    std::vector<bool> complete_rows;
    std::vector<uint32_t> complete_columns; ///< in the order to try
    /// What each row is multiplied by when pivots are compared.
    std::vector<const double*> weights;

    [[nodiscard]] uint32_t size() const { return static_cast<uint32_t>(weights.size()); }
};

template <class Scalar>
class PartialLu {
public:
    struct Place {
        uint32_t row, column;
        bool operator==(const Place&) const = default;
    };

    /// Eliminates each complete column that has a sound pivot in a complete row.
    void factor(const TermMatrix<Scalar>& matrix);
    /// The same with the last pivots. False if one is no longer sound.
    bool refactor(const TermMatrix<Scalar>& matrix);

    [[nodiscard]] const std::vector<Place>& pivots() const { return pivots_; }
    /// S. Its values stay where they are for as long as its places stay the same.
    [[nodiscard]] const std::vector<Place>& complement_places() const { return complement_places_; }
    [[nodiscard]] const std::vector<Scalar>& complement() const { return complement_; }
    /// Counts of multiplications.
    [[nodiscard]] double factor_work() const { return factor_work_; }
    [[nodiscard]] double solve_work() const {
        return double(l_rows_.size() + u_pivots_.size() + pivots_.size());
    }

    /// Eliminates from a right-hand side, which leaves that of S in the other rows.
    void forward(std::span<Scalar> b, bool transposed) const;
    /// Completes x, of which the entries that S determines are given. Overwrites what `forward` left in b.
    void backward(std::span<Scalar> b, std::span<Scalar> x, bool transposed) const;

private:
    static constexpr uint32_t none = UINT32_MAX;

    void find_reach(const TermMatrix<Scalar>& matrix, uint32_t column);
    void compute_column(const TermMatrix<Scalar>& matrix, uint32_t step);
    [[nodiscard]] uint32_t choose_pivot(const TermMatrix<Scalar>& matrix, uint32_t preferred) const;
    bool take_pivot(const TermMatrix<Scalar>& matrix, uint32_t step);
    void begin_step(const TermMatrix<Scalar>& matrix, uint32_t column);
    void abandon_step();
    void factor_complement(const TermMatrix<Scalar>& matrix);

    std::vector<Place> pivots_;
    std::vector<Scalar> inverse_pivots_;
    std::vector<uint32_t> columns_; ///< by step: those of the pivots, then the others

    std::vector<uint32_t> l_starts_, l_rows_; ///< by pivot, without the unit diagonal
    std::vector<Scalar> l_values_;
    std::vector<uint32_t> u_starts_, u_pivots_; ///< by step, without the diagonal; rising
    std::vector<Scalar> u_values_;
    std::vector<Place> complement_places_;
    std::vector<Scalar> complement_;
    double factor_work_ = 0;

    std::vector<Scalar> column_;         ///< the one in hand, dense; zeros in between
    std::vector<uint32_t> pivot_of_row_; ///< or none
    std::vector<uint32_t> reach_;        ///< the rows without a pivot that the column in hand fills
    std::vector<bool> reached_;
};

} // namespace stampede::schur
