// KLU orders and pivots. While its pivots stay sound, a flat list of operations repeats the factorisation.
#pragma once

#include "elimination.hpp"

#include <stampede/solver.hpp>

#include <suitesparse/klu.h>

#include <numeric>
#include <optional>

namespace stampede {

/// A square pattern with its fill-reducing order.
class SparseOrdering {
public:
    explicit SparseOrdering(const Pattern& pattern) : origins(pattern.entries()) {
        auto& next = matrix.starts;
        next.assign(pattern.rows() + 2, 0);
        matrix.rows.resize(pattern.entries());
        for (std::size_t row = 0; row < pattern.rows(); ++row)
            for (const uint32_t column : pattern[row]) ++next[column + 2];
        std::partial_sum(next.begin(), next.end(), next.begin());
        for (uint32_t row = 0, origin = 0; row < pattern.rows(); ++row)
            for (const uint32_t column : pattern[row]) {
                const int32_t place = next[column + 1]++;
                matrix.rows[place] = static_cast<int32_t>(row);
                origins[place] = origin++;
            }
        next.pop_back();

        klu_common common = settings();
        symbolic = klu_analyze(size(), matrix.starts.data(), matrix.rows.data(), &common);
        if (symbolic == nullptr) throw std::runtime_error("the matrix could not be ordered");
    }
    ~SparseOrdering() {
        klu_common common = settings();
        klu_free_symbolic(&symbolic, &common);
    }
    SparseOrdering(const SparseOrdering&) = delete;
    SparseOrdering& operator=(const SparseOrdering&) = delete;

    [[nodiscard]] int32_t size() const { return static_cast<int32_t>(matrix.starts.size()) - 1; }
    static klu_common settings() {
        klu_common common;
        klu_defaults(&common);
        common.btf = 0; // one block, so that L and U are the whole factorisation
        return common;
    }

    Columns matrix;
    std::vector<uint32_t> origins; ///< of each entry, in the order by rows
    klu_symbolic* symbolic = nullptr;
};

/// Scalar is double or std::complex<double>. The ordering must outlive this.
template <class Scalar>
class SparseLu final : public IFactors {
    static constexpr bool is_real = std::is_same_v<Scalar, double>;

public:
    explicit SparseLu(SparseOrdering& ordering, const stampede_host* host = nullptr)
        : ordering_(ordering), host_(host), by_columns_(ordering.origins.size()) {}
    ~SparseLu() override { release(); }
    SparseLu(const SparseLu&) = delete;
    SparseLu& operator=(const SparseLu&) = delete;

    bool factor(const double* values, bool afresh, uint32_t& singular) override {
        const auto* matrix = reinterpret_cast<const Scalar*>(values);
        if (!afresh && elimination_ && elimination_->factor(matrix)) return true;
        for (std::size_t k = 0; k < by_columns_.size(); ++k) by_columns_[k] = matrix[ordering_.origins[k]];
        if (!afresh && numeric_ != nullptr && refactor()) return true;

        elimination_.reset();
        if (!pivot(singular)) return false;
        // Where much fills in, the list would outgrow the cache, and KLU's own loops are long enough.
        if (cost_ > most_listed_cost) return true;
        elimination_.emplace(EliminationPlan(ordering_.matrix, ordering_.origins, extract()), host_);
        if (elimination_->factor(matrix))
            release();
        else
            elimination_.reset();
        return true;
    }

    void solve(double* v, bool transposed) noexcept override {
        const int32_t n = ordering_.size();
        if (elimination_ && transposed)
            elimination_->solve_transposed(reinterpret_cast<Scalar*>(v));
        else if (elimination_)
            elimination_->solve(reinterpret_cast<Scalar*>(v));
        else if (!transposed)
            (is_real ? klu_solve : klu_z_solve)(ordering_.symbolic, numeric_, n, 1, v, &common_);
        else if (is_real)
            klu_tsolve(ordering_.symbolic, numeric_, n, 1, v, &common_);
        else
            klu_z_tsolve(ordering_.symbolic, numeric_, n, 1, v, 0, &common_);
    }

    [[nodiscard]] double cost() const noexcept override { return cost_; }

private:
    static constexpr double most_listed_cost = 14;

    double* raw() { return reinterpret_cast<double*>(by_columns_.data()); }
    int32_t* starts() { return ordering_.matrix.starts.data(); }
    int32_t* rows() { return ordering_.matrix.rows.data(); }
    void release() { (is_real ? klu_free_numeric : klu_z_free_numeric)(&numeric_, &common_); }

    /// The least pivot over the greatest, or 0 if any is not finite.
    double pivot_ratio() {
        (is_real ? klu_rcond : klu_z_rcond)(ordering_.symbolic, numeric_, &common_);
        return std::isfinite(common_.rcond) ? common_.rcond : 0;
    }

    bool refactor() {
        const int done = (is_real ? klu_refactor : klu_z_refactor)(starts(), rows(), raw(),
                                                                   ordering_.symbolic, numeric_, &common_);
        return done != 0 && common_.status == KLU_OK && pivot_ratio() > 1e-5 * first_pivot_ratio_;
    }

    bool pivot(uint32_t& singular) {
        release();
        numeric_ =
            (is_real ? klu_factor : klu_z_factor)(starts(), rows(), raw(), ordering_.symbolic, &common_);
        if (common_.status == KLU_SINGULAR)
            singular = common_.singular_col;
        else if (numeric_ == nullptr)
            throw std::runtime_error("the factors do not fit in memory");
        if (numeric_ == nullptr) return false;
        first_pivot_ratio_ = pivot_ratio();
        (is_real ? klu_flops : klu_z_flops)(ordering_.symbolic, numeric_, &common_);
        cost_ = 2 + common_.flops / (2.0 * (numeric_->lnz + numeric_->unz));
        return true;
    }

    Pivoting extract() {
        const std::size_t n = ordering_.size();
        Pivoting p{std::vector<int32_t>(n),
                   std::vector<int32_t>(n),
                   {std::vector<int32_t>(n + 1), std::vector<int32_t>(numeric_->lnz)},
                   {std::vector<int32_t>(n + 1), std::vector<int32_t>(numeric_->unz)}};
        // KLU gives no pattern without the values.
        std::vector<double> unread(std::max(numeric_->lnz, numeric_->unz));
        double* x = unread.data();
        if constexpr (is_real)
            klu_extract(numeric_, ordering_.symbolic, p.lower.starts.data(), p.lower.rows.data(), x,
                        p.upper.starts.data(), p.upper.rows.data(), x, nullptr, nullptr, nullptr,
                        p.rows.data(), p.columns.data(), nullptr, nullptr, &common_);
        else
            klu_z_extract(numeric_, ordering_.symbolic, p.lower.starts.data(), p.lower.rows.data(), x, x,
                          p.upper.starts.data(), p.upper.rows.data(), x, x, nullptr, nullptr, nullptr,
                          nullptr, p.rows.data(), p.columns.data(), nullptr, nullptr, &common_);
        return p;
    }

    SparseOrdering& ordering_;
    const stampede_host* host_;
    klu_common common_ = SparseOrdering::settings();
    klu_numeric* numeric_ = nullptr;
    std::vector<Scalar> by_columns_;
    std::optional<Elimination<Scalar>> elimination_;
    double cost_ = 0, first_pivot_ratio_ = 0;
};

} // namespace stampede
