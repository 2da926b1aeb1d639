// A circuit's C is singular, and rounding turns a k-fold root at infinity into k false roots of the size
// epsilon^(-1/k); a k-fold root at 0 is scattered likewise. So both are first removed by elimination, which
// keeps the circuit's exact zeros, and only the rest goes to the eigenvalue solver.
#include "pencil.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <stdexcept>

namespace pz {
namespace {

using Matrix = Pencil::Matrix;
using Row = std::vector<double>;

/// a - b, or 0 if no more than rounding is left of them. This decides rank whatever the units are.
double difference(double a, double b) {
    return std::abs(a - b) <= 1e-12 * std::abs(a) ? 0 : a - b;
}

void subtract(Row& row, double factor, const Row& other) {
    for (std::size_t k = 0; k < row.size(); ++k) row[k] = difference(row[k], factor * other[k]);
}

std::size_t largest(const Row& row) {
    const auto smaller = [](double x, double y) { return std::abs(x) < std::abs(y); };
    return static_cast<std::size_t>(std::max_element(row.begin(), row.end(), smaller) - row.begin());
}

/// Combines the rows of a + s b until those of b are independent or zero. Gives the zero ones, rising.
std::vector<std::size_t> reveal_rank(Matrix& a, Matrix& b) {
    std::vector<std::size_t> zero_rows;
    for (std::size_t r = 0; r < b.size(); ++r) {
        const std::size_t pivot = largest(b[r]);
        if (b[r][pivot] == 0) {
            zero_rows.push_back(r);
            continue;
        }
        for (std::size_t below = r + 1; below < b.size(); ++below) {
            const double factor = b[below][pivot] / b[r][pivot];
            if (factor == 0) continue;
            subtract(a[below], factor, a[r]);
            subtract(b[below], factor, b[r]);
            b[below][pivot] = 0;
        }
    }
    return zero_rows;
}

/// Uses the constraint a[r] x = 0 to remove one unknown, and that row. False if the row is zero.
bool eliminate(Matrix& a, Matrix& b, std::size_t r) {
    const Row constraint = std::move(a[r]);
    const std::size_t pivot = largest(constraint);
    if (constraint[pivot] == 0) return false;
    for (Matrix* matrix : {&a, &b}) {
        matrix->erase(matrix->begin() + static_cast<std::ptrdiff_t>(r));
        for (Row& row : *matrix) {
            if (row[pivot] != 0) subtract(row, row[pivot] / constraint[pivot], constraint);
            row.erase(row.begin() + static_cast<std::ptrdiff_t>(pivot));
        }
    }
    return true;
}

/// Shrinks a + s b, keeping its finite roots, until b is regular. False if it is singular for all s.
bool deflate(Matrix& a, Matrix& b) {
    for (auto rows = reveal_rank(a, b); !rows.empty(); rows = reveal_rank(a, b))
        for (auto r = rows.rbegin(); r != rows.rend(); ++r)
            if (!eliminate(a, b, *r)) return false;
    return true;
}

Eigen::MatrixXd dense(const Matrix& rows) {
    const auto n = static_cast<Eigen::Index>(rows.size());
    Eigen::MatrixXd result(n, n);
    Eigen::Index r = 0;
    for (const Row& row : rows) result.row(r++) = Eigen::Map<const Eigen::RowVectorXd>(row.data(), n);
    return result;
}

/// A similarity by powers of 2 that makes each row about as large as its column.
void balance(Eigen::MatrixXd& m) {
    for (bool changed = true; changed;) {
        changed = false;
        for (Eigen::Index k = 0; k < m.rows(); ++k) {
            const double column = m.col(k).lpNorm<1>();
            const double row = m.row(k).lpNorm<1>();
            const double factor = std::exp2(std::round(std::log2(row / column) / 2));
            if (!(column * factor + row / factor < 0.9 * (column + row))) continue;
            m.col(k) *= factor;
            m.row(k) /= factor;
            changed = true;
        }
    }
}

} // namespace

std::optional<std::vector<std::complex<double>>> roots(Pencil pencil) {
    if (!deflate(pencil.g, pencil.c)) return std::nullopt;
    const std::size_t count = pencil.g.size();
    // The roots of G + s C at 0 are those of C + s G at infinity.
    if (!deflate(pencil.c, pencil.g)) return std::nullopt;
    std::vector<std::complex<double>> result(count - pencil.g.size());
    if (pencil.g.empty()) return result;

    Eigen::MatrixXd state = -dense(pencil.c).partialPivLu().solve(dense(pencil.g));
    balance(state);
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(state, false);
    if (solver.info() != Eigen::Success) throw std::runtime_error("the eigenvalues did not converge");
    result.insert(result.end(), solver.eigenvalues().begin(), solver.eigenvalues().end());
    std::sort(result.begin(), result.end(), [](std::complex<double> x, std::complex<double> y) {
        return std::pair(std::abs(x), -x.imag()) < std::pair(std::abs(y), -y.imag());
    });
    return result;
}

} // namespace pz
