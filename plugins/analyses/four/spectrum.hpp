// The Fourier integral of one piece of a curve, exact to rounding at any frequency.
#pragma once

#include "curve.hpp"

#include <complex>

namespace four {

class Spectrum {
public:
    explicit Spectrum(const Polynomial& p) : p_(p) {
        for (std::size_t m = 0; m < moments_.size(); ++m)
            for (std::size_t k = m % 2; k < p.size(); k += 2)
                moments_[m] += 2 * p[k] / static_cast<double>(k + m + 1);
    }

    /// The integral of p(x) exp(-i u x) for x from -1 to 1, with u >= 0.
    [[nodiscard]] std::complex<double> at(double u) const { return u < 1 ? by_series(u) : by_parts(u); }

private:
    [[nodiscard]] std::complex<double> by_series(double u) const {
        constexpr double negligible = 1e-17;
        std::complex<double> sum, factor = 1;
        for (std::size_t m = 0; m < moments_.size() && std::norm(factor) > negligible * negligible; ++m) {
            sum += factor * moments_[m];
            factor *= std::complex(0.0, -u / static_cast<double>(m + 1));
        }
        return sum;
    }

    /// Each power's integral follows from that of the one before, which cancels badly for a small u.
    [[nodiscard]] std::complex<double> by_parts(double u) const {
        const double even = 2 * std::sin(u) / u;
        const std::complex<double> odd(0, 2 * std::cos(u) / u);
        std::complex<double> sum, integral;
        for (std::size_t k = 0; k < p_.size(); ++k) {
            integral = (k % 2 == 0 ? even : odd) - std::complex(0.0, static_cast<double>(k) / u) * integral;
            sum += p_[k] * integral;
        }
        return sum;
    }

    Polynomial p_;
    std::array<double, 19> moments_{}; ///< of x^m p(x); 1 / 19! is below rounding
};

} // namespace four
