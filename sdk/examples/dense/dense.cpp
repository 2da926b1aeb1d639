#include <stampede/solver.hpp>

#include <algorithm>

using namespace stampede;

/// P A = L U, by Gaussian elimination with partial pivoting. Number is real or complex.
template <class Number>
class Factors final : public IFactors {
public:
    explicit Factors(Pattern pattern) : pattern_(pattern), n_(pattern.rows()), lu_(n_ * n_), pivots_(n_) {}

    bool factor(const double* values, bool /*afresh*/, uint32_t& singular) override {
        const auto* entry = reinterpret_cast<const Number*>(values);
        std::fill(lu_.begin(), lu_.end(), Number());
        for (std::size_t row = 0; row < n_; ++row)
            for (const uint32_t column : pattern_[row]) at(row, column) = *entry++;

        for (uint32_t k = 0; k < n_; ++k)
            if (!eliminate(k)) {
                singular = k;
                return false;
            }
        return true;
    }

    void solve(double* values, bool transposed) noexcept override {
        auto* v = reinterpret_cast<Number*>(values);
        const auto entry = [&](std::size_t i, std::size_t k) { return transposed ? at(k, i) : at(i, k); };
        for (std::size_t i = 0; i < n_ && !transposed; ++i) std::swap(v[i], v[pivots_[i]]);
        for (std::size_t i = 0; i < n_; ++i) {
            for (std::size_t k = 0; k < i; ++k) v[i] -= entry(i, k) * v[k];
            if (transposed) v[i] /= at(i, i);
        }
        for (std::size_t i = n_; i-- > 0;) {
            for (std::size_t k = i + 1; k < n_; ++k) v[i] -= entry(i, k) * v[k];
            if (!transposed) v[i] /= at(i, i);
        }
        for (std::size_t i = n_; transposed && i-- > 0;) std::swap(v[i], v[pivots_[i]]);
    }

    [[nodiscard]] double cost() const noexcept override { return 1 + static_cast<double>(n_) / 3; }

private:
    Number& at(std::size_t row, std::size_t column) { return lu_[row * n_ + column]; }

    bool eliminate(std::size_t k) {
        pivots_[k] = k;
        for (std::size_t i = k + 1; i < n_; ++i)
            if (std::abs(at(i, k)) > std::abs(at(pivots_[k], k))) pivots_[k] = i;
        if (!(std::abs(at(pivots_[k], k)) > 0)) return false;
        for (std::size_t j = 0; j < n_; ++j) std::swap(at(k, j), at(pivots_[k], j));
        for (std::size_t i = k + 1; i < n_; ++i) {
            at(i, k) /= at(k, k);
            for (std::size_t j = k + 1; j < n_; ++j) at(i, j) -= at(i, k) * at(k, j);
        }
        return true;
    }

    Pattern pattern_;
    std::size_t n_;
    std::vector<Number> lu_;
    std::vector<std::size_t> pivots_;
};

class FullMatrix final : public ILinearSolver {
public:
    static constexpr About about{"dense", "Gaussian elimination on the full matrix, for small circuits"};

    void start(const System& system) override {
        if (system.size() > 2000) throw Refusal("it takes at most 2000 unknowns");
        system_ = system;
    }

    std::unique_ptr<IFactors> create_factors(bool complex) override {
        if (complex) return std::make_unique<Factors<std::complex<double>>>(system_.pattern());
        return std::make_unique<Factors<double>>(system_.pattern());
    }

private:
    System system_;
};

STAMPEDE_PLUGIN(FullMatrix)
