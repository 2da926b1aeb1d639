#pragma once

#include "front.hpp"

#include <stampede/solver.hpp>

#include <atomic>

namespace stampede::schur {

/// What all of a solver's factorisations have done.
struct Tally {
    std::atomic<uint64_t> factored = 0, reused = 0; ///< parts
    std::atomic<std::size_t> lifted = 0;            ///< unknowns, in the last factorisation
};

/// A factorisation of the whole matrix, as a front for each part.
template <class Scalar>
class Factors final : public IFactors {
public:
    Factors(const Tree& tree, Tally& tally) : tree_(tree), tally_(tally), weights_(tree.pattern.rows()) {
        fronts_.reserve(tree.parts.size());
        for (const Tree::Part& part : tree.parts) fronts_.emplace_back(part, weights_.data());
    }

    bool factor(const double* values, bool afresh, uint32_t& singular) override {
        const auto* entries = reinterpret_cast<const Scalar*>(values);
        factor_parts(entries, afresh);
        if (factor_root(entries, afresh)) return true;
        singular = fronts_[0].lifted().front();
        return false;
    }

    void solve(double* values, bool transposed) noexcept override {
        auto* v = reinterpret_cast<Scalar*>(values);
        tree_.upwards([&](uint32_t part) { fronts_[part].forward(v, fronts_, transposed); });
        finish_solve(v, transposed);
    }

    [[nodiscard]] double cost() const noexcept override {
        double factoring = 0, solving = 1;
        for (const Front<Scalar>& front : fronts_) {
            factoring += front.lu().factor_work();
            solving += front.lu().solve_work();
        }
        return 1 + factoring / solving;
    }

    // The halves of the above, for multilevel Newton.

    void factor_parts(const Scalar* values, bool afresh) {
        weigh_rows(values);
        tree_.upwards(
            [&](uint32_t part) { factored_[part] = fronts_[part].factor(values, fronts_, afresh); });
        const auto count = static_cast<uint64_t>(std::count(factored_.begin(), factored_.end(), 1));
        tally_.factored += count;
        tally_.reused += fronts_.size() - 1 - count;
    }
    /// With the complements that the parts have now. False if the matrix is singular.
    bool factor_root(const Scalar* values, bool afresh) {
        ++(fronts_[0].factor(values, fronts_, afresh) ? tally_.factored : tally_.reused);
        std::size_t lifted = 0;
        for (const Front<Scalar>& front : fronts_) lifted += front.lifted().size();
        tally_.lifted = lifted;
        return fronts_[0].lifted().empty();
    }
    /// v_j = Z_j^-1 v_j in the branches j that are `due`. The rest of v is left alone.
    void solve_parts(Scalar* v, const std::vector<bool>& due) {
        tree_.upwards([&](uint32_t part) {
            if (due[tree_.parts[part].branch]) fronts_[part].forward(v, fronts_, false);
        });
        tree_.downwards([&](uint32_t part) {
            const uint32_t parent = tree_.parts[part].parent;
            if (due[tree_.parts[part].branch])
                fronts_[part].backward(v, parent == 0 ? nullptr : &fronts_[parent], false);
        });
    }
    /// Solves as if v were 0 outside the root: x = S^-1 v_0, and z_j = -Z_j^-1 B_j x.
    void solve_root(Scalar* v) {
        for (Front<Scalar>& front : fronts_) front.clear_right_side();
        finish_solve(v, false);
    }

private:
    void finish_solve(Scalar* v, bool transposed) {
        fronts_[0].forward(v, fronts_, transposed);
        fronts_[0].backward(v, nullptr, transposed);
        tree_.downwards([&](uint32_t part) {
            fronts_[part].backward(v, &fronts_[tree_.parts[part].parent], transposed);
        });
    }

    /// Pivots are compared as if each row's largest entry were 1.
    void weigh_rows(const Scalar* values) {
        for (std::size_t row = 0; row < weights_.size(); ++row) {
            double largest = std::numeric_limits<double>::min();
            for (std::size_t k = tree_.pattern.start(row); k < tree_.pattern.start(row + 1); ++k)
                largest = std::max(largest, magnitude(values[k]));
            weights_[row] = 1 / largest;
        }
    }

    const Tree& tree_;
    Tally& tally_;
    Vector weights_;
    std::vector<Front<Scalar>> fronts_;
    std::vector<uint8_t> factored_ = std::vector<uint8_t>(tree_.parts.size());
};

} // namespace stampede::schur
