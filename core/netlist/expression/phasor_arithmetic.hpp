// The operations of an expression on complex numbers, for the measurements of a small-signal analysis.
#pragma once

#include <stampede/abi/expression.h>

#include <array>
#include <complex>

namespace stampede::core {

/// A value with its kind. The kind follows from the expression alone, so that a phasor which happens to be
/// real at some frequency is not taken for a number with a sign there.
struct ComplexValue {
    enum class Kind : std::uint8_t { real, phasor, logarithm };

    std::complex<double> z;
    Kind kind = Kind::real;

    /// What counts where a real number is needed: a phasor's magnitude, and of its logarithm that of the
    /// magnitude, so that 20 log10(v(out)) is in decibels.
    [[nodiscard]] double as_real() const { return kind == Kind::phasor ? std::abs(z) : z.real(); }
};

/// `before` is the term's value in the row before, or NaN.
ComplexValue evaluate_complex(const stampede_term& term, const std::array<ComplexValue, 3>& operands,
                              double before);

} // namespace stampede::core
