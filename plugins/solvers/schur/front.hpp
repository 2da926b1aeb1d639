#pragma once

#include "partial_lu.hpp"
#include "tree.hpp"

#include <array>

namespace stampede::schur {

/// The matrix of one part: its own entries plus its children's Schur complements, over its own unknowns and
/// those on its border. A row or column of its own that finds no pivot stays in its complement, and so is
/// lifted to its parent.
template <class Scalar>
class Front {
public:
    /// `weights` has one for each row of the whole matrix.
    Front(const Tree::Part& part, const double* weights);

    /// Takes its entries from the whole matrix, after its children have. Returns whether it had to factor.
    bool factor(const Scalar* values, std::span<Front> fronts, bool afresh);
    /// The unknowns of its complete columns that found no pivot.
    [[nodiscard]] const std::vector<uint32_t>& lifted() const { return lifted_[columns]; }
    [[nodiscard]] const PartialLu<Scalar>& lu() const { return lu_; }

    /// Eliminates from the right-hand side v and from what its children's eliminations have left.
    void forward(const Scalar* v, std::span<const Front> fronts, bool transposed);
    /// As `forward` would with zeros in all of its subtree's rows.
    void clear_right_side() { std::fill(b_.begin(), b_.end(), Scalar{}); }
    /// Writes its own unknowns to v, after its parent has. Without a parent, those on its border are 0.
    void backward(Scalar* v, const Front* parent, bool transposed);

private:
    enum Side { rows, columns };
    /// What the parent has yet to take in.
    enum class News { nothing, values, shape };
    struct Link {
        uint32_t here, in_parent;
    };

    bool load(const Scalar* values);
    void assemble(std::span<Front> fronts);
    void gather_terms(std::span<const Front> fronts);
    void mark_complete(std::span<const Front> fronts);
    bool seek_pivots();
    [[nodiscard]] uint32_t local(uint32_t unknown) const;

    const Tree::Part& part_;
    const double* weights_;
    std::vector<Scalar> entries_;
    std::vector<uint32_t> unknowns_; ///< its own, rising; then the others, rising
    TermMatrix<Scalar> matrix_;
    PartialLu<Scalar> lu_;
    News news_ = News::nothing;

    std::array<std::vector<uint32_t>, 2> lifted_; ///< unknowns, by side
    std::array<std::vector<Link>, 2> border_;     ///< all that it leaves to its parent, by side
    std::vector<Scalar> b_, x_;
};

} // namespace stampede::schur
