// Histories of unknowns as polynomials in Nordsieck form.
#pragma once

#include "../../every_width.hpp"
#include "../../system.hpp"

#include <algorithm>
#include <array>

namespace stampede {

inline constexpr int most_bdf_order = 5;

/// For each unknown a polynomial p(t) = sum of z[m] ((t - time) / scale)^m. Row m holds every unknown's z[m].
class Nordsieck {
public:
    using Coefficients = std::array<double, most_bdf_order + 2>;

    void resize(std::size_t size) {
        size_ = size;
        z_.assign(size * (most_bdf_order + 1), 0.0);
    }
    Values operator[](int m) { return {z_.data() + m * size_, size_}; }
    ConstValues operator[](int m) const { return {z_.data() + m * size_, size_}; }

    /// For the unknowns first ... end - 1, becomes the polynomial `from` of this degree, about a time one new
    /// scale later. `ratio` is the new scale over the old.
    STAMPEDE_EVERY_WIDTH void advance(const Nordsieck& from, int degree, double ratio, std::size_t first,
                                      std::size_t end) {
        switch (degree) {
        case 1: return advance<1>(from, ratio, first, end);
        case 2: return advance<2>(from, ratio, first, end);
        case 3: return advance<3>(from, ratio, first, end);
        case 4: return advance<4>(from, ratio, first, end);
        default: return advance<most_bdf_order>(from, ratio, first, end);
        }
    }

    /// For the same unknowns, z[m] += l[m] amount, for m = 0 ... degree.
    STAMPEDE_EVERY_WIDTH void add(const Coefficients& l, int degree, ConstValues amount, std::size_t first,
                                  std::size_t end) {
        for (int m = 0; m <= degree; ++m) {
            double* __restrict row = z_.data() + m * size_;
            const double weight = l[m];
            for (std::size_t i = first; i < end; ++i) row[i] += weight * amount[i];
        }
    }

    /// One unknown at s = (t - time) / scale.
    [[nodiscard]] double at(double s, std::size_t unknown, int degree) const {
        double sum = z_[degree * size_ + unknown];
        for (int m = degree - 1; m >= 0; --m) sum = sum * s + z_[m * size_ + unknown];
        return sum;
    }

private:
    template <int Degree>
    [[gnu::always_inline]] void advance(const Nordsieck& from, double ratio, std::size_t first,
                                        std::size_t end) {
        const double* __restrict old = from.z_.data();
        double* __restrict fresh = z_.data();
        const std::size_t size = size_;
#ifndef __clang__
#pragma GCC ivdep
#endif
        for (std::size_t i = first; i < end; ++i) {
            std::array<double, Degree + 1> z;
            double power = 1;
#pragma GCC unroll 8
            for (int m = 0; m <= Degree; ++m, power *= ratio) z[m] = power * old[m * size + i];
                // Pascal's triangle: z[m] becomes the sum of binom(k, m) z[k].
#pragma GCC unroll 8
            for (int pass = 0; pass < Degree; ++pass)
#pragma GCC unroll 8
                for (int m = Degree - 1; m >= pass; --m) z[m] += z[m + 1];
#pragma GCC unroll 8
            for (int m = 0; m <= Degree; ++m) fresh[m * size + i] = z[m];
        }
    }

    std::size_t size_ = 0;
    Vector z_;
};

} // namespace stampede
