#pragma once

#include "native.hpp"

namespace stampede {

namespace detail {

/// For a static_assert that explains a mistake once a model makes it.
template <class>
inline constexpr bool allowed = false;

} // namespace detail

/// The outcome of a comparison in each lane.
template <int N>
struct Mask {
    using Bits = typename detail::Native<N>::Bits;
    Bits bits;

    friend Mask operator&&(const Mask& a, const Mask& b) { return {static_cast<Bits>(a.bits & b.bits)}; }
    friend Mask operator||(const Mask& a, const Mask& b) { return {static_cast<Bits>(a.bits | b.bits)}; }
    friend Mask operator!(const Mask& a) { return {static_cast<Bits>(~a.bits)}; }
    /// Only for skipping work that no lane needs: it may be true though no lane is.
    friend bool any(const Mask& mask) { return detail::Native<N>::any(mask.bits); }

    explicit operator bool() const {
        static_assert(detail::allowed<Mask>, "many devices are evaluated at once, so `if` and `?:` cannot "
                                             "test a voltage or a constant: write select(condition, a, b)");
        return false;
    }
};

/// One number for each of N instances, computed together. Branch with `select` or `when`, not with `if`.
template <int N>
struct Lanes {
    using Native = detail::Native<N>;
    using Values = typename Native::Values;
    Values values;

    Lanes() = default;
    Lanes(double value) { Native::fill(values, value); }
    explicit Lanes(const Values& raw) : values(raw) {}

    static Lanes load(const double* from) { return Lanes(*reinterpret_cast<const Values*>(from)); }
    void store(double* to) const { *reinterpret_cast<Values*>(to) = values; }

    friend Lanes operator+(const Lanes& a, const Lanes& b) { return Lanes(a.values + b.values); }
    friend Lanes operator-(const Lanes& a, const Lanes& b) { return Lanes(a.values - b.values); }
    friend Lanes operator*(const Lanes& a, const Lanes& b) { return Lanes(a.values * b.values); }
    friend Lanes operator/(const Lanes& a, const Lanes& b) { return Lanes(a.values / b.values); }
    friend Lanes operator-(const Lanes& a) { return Lanes(-a.values); }
    void operator+=(const Lanes& other) { values += other.values; }
    void operator-=(const Lanes& other) { values -= other.values; }
    void operator*=(const Lanes& other) { values *= other.values; }

    friend Mask<N> operator<(const Lanes& a, const Lanes& b) {
        Mask<N> result;
        Native::less(result.bits, a.values, b.values);
        return result;
    }
    friend Mask<N> operator>(const Lanes& a, const Lanes& b) { return b < a; }
    friend Mask<N> operator<=(const Lanes& a, const Lanes& b) { return !(b < a); }
    friend Mask<N> operator>=(const Lanes& a, const Lanes& b) { return !(a < b); }
    friend Mask<N> equal(const Lanes& a, const Lanes& b) {
        Mask<N> result;
        Native::equal(result.bits, a.values, b.values);
        return result;
    }

    /// A plain function applied to each lane, for what has no vector form.
    template <class Function>
    [[nodiscard]] Lanes map(Function function) const {
        Lanes result = 0.0;
        for (int l = 0; l < N; ++l) result.values[l] = function(values[l]);
        return result;
    }
};

namespace detail {

template <int N>
Lanes<N> blend(const Mask<N>& mask, const Lanes<N>& a, const Lanes<N>& b) {
    Lanes<N> result;
    Native<N>::select(result.values, mask.bits, a.values, b.values);
    return result;
}

template <auto Function, int N>
Lanes<N> apply(const Lanes<N>& a) {
    Lanes<N> result;
    Function(result.values, a.values);
    return result;
}

} // namespace detail
} // namespace stampede
