// Forward-mode derivatives. A number's type says which variables it depends on, so no zero is computed.
#pragma once

#include "lanes.hpp"

#include <array>
#include <concepts>
#include <type_traits>
#include <utility>

namespace stampede {

/// A set of independent variables, one bit for each.
__extension__ using Support = unsigned __int128;

namespace detail {

constexpr int count(Support set) {
    return __builtin_popcountll(static_cast<uint64_t>(set)) +
           __builtin_popcountll(static_cast<uint64_t>(set >> 64));
}
constexpr bool holds(Support set, int variable) {
    return ((set >> variable) & 1) != 0;
}
constexpr int rank(Support set, int variable) {
    return count(set & ((Support{1} << variable) - 1));
}
constexpr int member(Support set, int position) {
    int variable = 0;
    while (!holds(set, variable) || rank(set, variable) != position) ++variable;
    return variable;
}

/// Calls visit(std::integral_constant<int, variable>) for each variable of the set.
template <Support Set, class Visit>
void for_each_variable([[maybe_unused]] Visit visit) {
    [&]<int... K>(std::integer_sequence<int, K...>) {
        (visit(std::integral_constant<int, member(Set, K)>{}), ...);
    }
    (std::make_integer_sequence<int, count(Set)>{});
}

} // namespace detail

/// Lanes with their derivatives by the variables in S. Hold results in `const auto`.
template <int N, Support S>
struct Dual {
    Lanes<N> value;
    std::array<Lanes<N>, detail::count(S)> slopes;

    template <int Variable>
    Lanes<N>& slope() {
        return slopes[std::integral_constant<int, detail::rank(S, Variable)>::value];
    }
    template <int Variable>
    [[nodiscard]] const Lanes<N>& slope() const {
        return slopes[std::integral_constant<int, detail::rank(S, Variable)>::value];
    }

    // These take what reads no other voltages than it does itself; see `zero_like`.
    template <class Other>
    Dual& operator=(const Other& other);
    void operator+=(const auto& term) { *this = *this + term; }
    void operator-=(const auto& term) { *this = *this - term; }
    void operator*=(const auto& factor) { *this = *this * factor; }

    template <class Plain>
    requires std::same_as<Plain, double> || std::same_as<Plain, Lanes<N>>
    operator Plain() const {
        static_assert(detail::allowed<Plain>,
                      "this depends on a voltage, so it is no double or Real: hold it in `const auto`, and "
                      "call exp, sqrt and the like without std::");
        return {};
    }
};

namespace detail {

template <class T>
inline constexpr int width = 0;
template <int N>
inline constexpr int width<Lanes<N>> = N;
template <int N, Support S>
inline constexpr int width<Dual<N, S>> = N;

template <class T>
inline constexpr Support support = 0;
template <int N, Support S>
inline constexpr Support support<Dual<N, S>> = S;

template <class T>
inline constexpr bool is_dual = false;
template <int N, Support S>
inline constexpr bool is_dual<Dual<N, S>> = true;

template <class T>
concept Wide = width<T>
!= 0;
template <class T>
concept Operand = Wide<T> || std::is_arithmetic_v<T>;
template <class A, class B>
concept EitherWide = Operand<A> && Operand<B> &&(Wide<A> || Wide<B>);
template <class A, class B>
concept EitherDual = Operand<A> && Operand<B> &&(is_dual<A> || is_dual<B>);

template <int Variable, int N, class T>
Lanes<N> slope_or_zero(const T& a) {
    if constexpr (holds(support<T>, Variable))
        return a.template slope<Variable>();
    else
        return 0.0;
}

} // namespace detail

/// A number without its derivatives.
template <detail::Operand T>
auto value(const T& a) {
    if constexpr (detail::is_dual<T>)
        return a.value;
    else if constexpr (detail::Wide<T>)
        return a;
    else
        return static_cast<double>(a);
}

template <int N, Support S>
template <class Other>
Dual<N, S>& Dual<N, S>::operator=(const Other& other) {
    static_assert((detail::support<Other> & ~S) == 0,
                  "this term reads a voltage that the variable did not: start it as "
                  "`auto sum = zero_like(v1, v2);`, or write `s.current(a, b) += term;`");
    value = stampede::value(other);
    detail::for_each_variable<S>([&](auto v) { slope<v()>() = detail::slope_or_zero<v(), N>(other); });
    return *this;
}

/// 0, to which `+=` and `-=` may add any terms that depend on these.
template <detail::Wide First, detail::Operand... Others>
auto zero_like(const First& /*first*/, const Others&... /*others*/) {
    Dual<detail::width<First>, (detail::support<First> | ... | detail::support<Others>)> zero;
    zero = 0.0;
    return zero;
}

/// f(a), given f and df/da at a. With it a model can add a function, or spare itself a long derivation.
template <int N, class A>
auto chain(const Lanes<N>& f, const A& a, [[maybe_unused]] const std::type_identity_t<Lanes<N>>& by_a) {
    if constexpr (detail::is_dual<A>) {
        A result;
        result.value = f;
        detail::for_each_variable<detail::support<A>>(
            [&](auto v) { result.template slope<v()>() = by_a * detail::slope_or_zero<v(), N>(a); });
        return result;
    } else {
        return f;
    }
}

/// f(a, b), given f, df/da and df/db.
template <int N, class A, class B>
auto chain(const Lanes<N>& f, const A& a, const std::type_identity_t<Lanes<N>>& by_a, const B& b,
           const std::type_identity_t<Lanes<N>>& by_b) {
    constexpr Support both = detail::support<A> | detail::support<B>;
    Dual<N, both> result;
    result.value = f;
    detail::for_each_variable<both>([&](auto v) {
        auto& slope = result.template slope<v()>();
        if constexpr (!detail::holds(detail::support<B>, v()))
            slope = by_a * detail::slope_or_zero<v(), N>(a);
        else if constexpr (!detail::holds(detail::support<A>, v()))
            slope = by_b * detail::slope_or_zero<v(), N>(b);
        else
            slope = by_a * detail::slope_or_zero<v(), N>(a) + by_b * detail::slope_or_zero<v(), N>(b);
    });
    return result;
}

/// The value of `a` as the K-th argument of a formula, which then carries derivatives by its own arguments
/// alone. That is cheaper where each argument mixes several voltages. `substitute` undoes it.
template <int K, int N, Support S>
auto argument(const Dual<N, S>& a) {
    if constexpr (S == 0)
        return a;
    else
        return Dual<N, Support{1} << K>{a.value, {1.0}};
}

/// A result in terms of argument<0>(a), argument<1>(b) and argument<2>(c), in terms of what those depend on.
template <int N, Support S, class A, class B, class C>
auto substitute(const Dual<N, S>& f, const A& a, const B& b, const C& c) {
    const auto by_two = chain(f.value, a, detail::slope_or_zero<0, N>(f), b, detail::slope_or_zero<1, N>(f));
    return chain(f.value, by_two, 1.0, c, detail::slope_or_zero<2, N>(f));
}

template <class A, class B>
requires detail::EitherDual<A, B>
auto operator+(const A& a, const B& b) {
    return chain(value(a) + value(b), a, 1.0, b, 1.0);
}
template <class A, class B>
requires detail::EitherDual<A, B>
auto operator-(const A& a, const B& b) {
    return chain(value(a) - value(b), a, 1.0, b, -1.0);
}
template <class A, class B>
requires detail::EitherDual<A, B>
auto operator*(const A& a, const B& b) {
    return chain(value(a) * value(b), a, value(b), b, value(a));
}
template <class A, class B>
requires detail::EitherDual<A, B>
auto operator/(const A& a, const B& b) {
    const auto inverse = 1.0 / value(b);
    const auto quotient = value(a) * inverse;
    return chain(quotient, a, inverse, b, -quotient * inverse);
}
template <int N, Support S>
auto operator-(const Dual<N, S>& a) {
    return chain(-a.value, a, -1.0);
}

template <class A, class B>
requires detail::EitherDual<A, B>
auto operator<(const A& a, const B& b) {
    return value(a) < value(b);
}
template <class A, class B>
requires detail::EitherDual<A, B>
auto operator>(const A& a, const B& b) {
    return value(a) > value(b);
}
template <class A, class B>
requires detail::EitherDual<A, B>
auto operator<=(const A& a, const B& b) {
    return value(a) <= value(b);
}
template <class A, class B>
requires detail::EitherDual<A, B>
auto operator>=(const A& a, const B& b) {
    return value(a) >= value(b);
}

/// a where the mask holds, else b. A NaN in the lane not taken does no harm.
template <int N, detail::Operand A, detail::Operand B>
auto select(const Mask<N>& mask, const A& a, const B& b) {
    const auto chosen = detail::blend<N>(mask, value(a), value(b));
    if constexpr (detail::EitherDual<A, B>) {
        constexpr Support both = detail::support<A> | detail::support<B>;
        Dual<N, both> result;
        result.value = chosen;
        detail::for_each_variable<both>([&](auto v) {
            result.template slope<v()>() =
                detail::blend(mask, detail::slope_or_zero<v(), N>(a), detail::slope_or_zero<v(), N>(b));
        });
        return result;
    } else {
        return chosen;
    }
}

/// select(mask, costly(), otherwise), without the call if no lane needs it.
template <int N, class Costly, detail::Operand B>
auto when(const Mask<N>& mask, Costly costly, const B& otherwise) {
    using Result = decltype(select(mask, costly(), otherwise));
    if (any(mask)) return select(mask, costly(), otherwise);
    Result result;
    if constexpr (detail::is_dual<Result>) {
        result.value = value(otherwise);
        detail::for_each_variable<detail::support<Result>>(
            [&](auto v) { result.template slope<v()>() = detail::slope_or_zero<v(), N>(otherwise); });
    } else {
        result = otherwise;
    }
    return result;
}

template <class A, class B>
requires detail::EitherWide<A, B>
auto min(const A& a, const B& b) {
    return select(b < a, b, a);
}
template <class A, class B>
requires detail::EitherWide<A, B>
auto max(const A& a, const B& b) {
    return select(a < b, b, a);
}
template <detail::Wide A, detail::Operand Low, detail::Operand High>
auto clamp(const A& a, const Low& low, const High& high) {
    return min(max(a, low), high);
}
template <detail::Wide A>
auto abs(const A& a) {
    return select(a < 0.0, -a, a);
}
template <detail::Wide A>
auto square(const A& a) {
    return chain(value(a) * value(a), a, 2.0 * value(a));
}

template <detail::Wide A>
auto sqrt(const A& a) {
    const auto root = detail::apply<detail::Native<detail::width<A>>::sqrt>(value(a));
    return chain(root, a, 0.5 / root);
}
/// Below -300 it stays at exp(-300): underflow would take a slow path, here and in every product after it.
template <detail::Wide A>
auto exp(const A& a) {
    const auto power = detail::apply<detail::Native<detail::width<A>>::exp>(max(value(a), -300.0));
    return chain(power, a, power);
}
/// Keep the argument positive in every lane, taken or not: anything else is many times slower.
template <detail::Wide A>
auto log(const A& a) {
    return chain(detail::apply<detail::Native<detail::width<A>>::log>(value(a)), a, 1.0 / value(a));
}
/// log(1 + a), to all its digits also where a is tiny. The quotient undoes the rounding of the sum.
template <detail::Wide A>
auto log1p(const A& a) {
    const auto sum = 1.0 + value(a), kept = sum - 1.0;
    const auto is_lost = equal(kept, decltype(kept)(0.0));
    const auto f = select(is_lost, value(a), log(sum) * (value(a) / select(is_lost, 1.0, kept)));
    return chain(f, a, 1.0 / sum);
}
/// log(1 + exp(a)): a smooth max(a, 0), which does not overflow.
template <detail::Wide A>
auto softplus(const A& a) {
    const auto small = exp(-abs(value(a)));
    return chain(max(value(a), 0.0) + log1p(small), a, select(value(a) < 0.0, small, 1.0) / (1.0 + small));
}
/// For a positive base.
template <detail::Wide A, detail::Operand B>
auto pow(const A& base, const B& exponent) {
    return exp(exponent * log(base));
}
template <detail::Wide A>
auto tanh(const A& a) {
    const auto t = 1.0 - 2.0 / (exp(min(2.0 * value(a), 300.0)) + 1.0);
    return chain(t, a, 1.0 - t * t);
}
template <detail::Wide A>
auto sin(const A& a) {
    return chain(value(a).map([](double x) { return std::sin(x); }), a,
                 value(a).map([](double x) { return std::cos(x); }));
}
template <detail::Wide A>
auto cos(const A& a) {
    return chain(value(a).map([](double x) { return std::cos(x); }), a,
                 -value(a).map([](double x) { return std::sin(x); }));
}
template <detail::Wide A>
auto atan(const A& a) {
    return chain(value(a).map([](double x) { return std::atan(x); }), a, 1.0 / (1.0 + square(value(a))));
}

} // namespace stampede
