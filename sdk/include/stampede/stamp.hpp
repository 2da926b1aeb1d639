// What a model's `stamp` function is handed: it reads voltages and state, and adds currents and charges.
#pragma once

#include "abi/device.h"
#include "dual.hpp"

namespace stampede {

/// The K-th unknown of an element, which has at most 15.
template <int K>
struct Node {};
inline constexpr Node<STAMPEDE_GROUND> ground{};

namespace detail {

// Derivatives are taken by the voltages between pairs of nodes, of which a model reads few.
constexpr int pair_index(int high, int low) {
    return high * (high + 1) / 2 + low + 1;
}
constexpr int pair_high(int pair) {
    int high = 0;
    while (pair_index(high + 1, STAMPEDE_GROUND) <= pair) ++high;
    return high;
}
constexpr int pair_low(int pair) {
    return pair - pair_index(pair_high(pair), 0);
}
template <int A, int B>
inline constexpr int pair_of = A > B ? pair_index(A, B) : pair_index(B, A);

template <int Count, class Visit>
void unrolled(Visit visit) {
    [&]<int... K>(std::integer_sequence<int, K...>) {
        (visit(K), ...);
    }
    (std::make_integer_sequence<int, Count>{});
}

/// The sums of an element's currents, or of its charges, with their derivatives.
template <int N, int Size>
struct Sums {
    std::array<Lanes<N>, Size> values;
    std::array<Lanes<N>, std::size_t{Size} * Size> slopes;

    // Adding to -0.0 changes nothing, so the compiler drops the first addition.
    Sums() {
        unrolled<Size>([&](int k) { values[k] = -0.0; });
        unrolled<Size * Size>([&](int k) { slopes[k] = -0.0; });
    }

    template <int Row, int Column>
    void add_slope(const Lanes<N>& slope) {
        if constexpr (Row >= 0 && Column >= 0) slopes[Row * Size + Column] += slope;
    }
};

/// Watches nothing. A tracer, which learns a model's shape, has the same functions.
struct Unwatched {
    void flow(bool /*charge*/, int /*from*/, int /*to*/, Support /*reads*/) {}
    void state(int /*slot*/) {}
    void memory(int /*slot*/) {}
    void guard(int /*slot*/, uint32_t /*role*/) {}
    void time() {}
    template <class... Ignored>
    void noise(const Ignored&... /*source*/) {}
    void output(const char* /*name*/, const auto& /*value*/) {}
};

/// What `s.current(a, b) += term` adds to.
template <class Add>
struct [[nodiscard]] Contribution {
    Add add;

    void operator+=(const auto& term) const { add(term); }
    void operator-=(const auto& term) const { add(-term); }
};
template <class Add>
Contribution(Add) -> Contribution<Add>;

} // namespace detail

/// One block of N elements with Size unknowns each. Slots are small integers, counted from 0 for each use.
template <int N, int Size, bool Linearising, class Watcher = detail::Unwatched>
class Stamp {
public:
    using Real = Lanes<N>;

    Stamp(const stampede_kernel& kernel, const stampede_batch& batch, std::size_t block, Watcher& watcher)
        : kernel_(kernel), batch_(batch), block_(block), watcher_(watcher) {
        const int32_t* unknowns = batch.unknowns + block * Size * N;
        detail::unrolled<Size>([&](int k) { Real::Native::gather(x_[k].values, batch.x, unknowns + k * N); });
    }

    /// x[a] - x[b].
    template <int A, int B>
    auto voltage(Node<A> a, Node<B> b) {
        return variable<A, B>(across(a, b));
    }
    /// An unknown by itself, such as a current.
    template <int A>
    auto unknown(Node<A> a) {
        return voltage(a, ground);
    }

    /// A current that flows through the element from one node to the other.
    template <int From, int To, class Value>
    void current(Node<From> /*from*/, Node<To> /*to*/, const Value& flow) {
        watcher_.flow(false, From, To, detail::support<Value>);
        add<From, To>(currents_, flow);
    }
    /// A charge whose rate of change is such a current.
    template <int From, int To, class Value>
    void charge(Node<From> /*from*/, Node<To> /*to*/, const Value& flow) {
        watcher_.flow(true, From, To, detail::support<Value>);
        add<From, To>(charges_, flow);
    }
    /// The same, term by term: `s.current(a, b) += g * v;`. The terms may read different nodes.
    template <int From, int To>
    auto current(Node<From> from, Node<To> to) {
        return detail::Contribution{[=, this](const auto& term) { current(from, to, term); }};
    }
    template <int From, int To>
    auto charge(Node<From> from, Node<To> to) {
        return detail::Contribution{[=, this](const auto& term) { charge(from, to, term); }};
    }
    /// Of a thermal node, and the watts that the element gives off into one.
    template <int A>
    auto temperature(Node<A> a) {
        return unknown(a);
    }
    template <int A, class Value>
    void heat(Node<A> a, const Value& watts) {
        current(ground, a, watts);
    }
    /// Adds d/dt q + j to the equation of an unknown that is no node.
    template <int Row, class J, class Q = double>
    void equation(Node<Row> row, const J& j, const Q& q = 0.0) {
        current(row, ground, j);
        charge(row, ground, q);
    }

    // Limiting. Within one stamp, a pair of nodes is read either limited or plain, not both ways.

    /// Whether the model may take its tangent nearer to the last one.
    [[nodiscard]] bool limiting() const { return Linearising && (batch_.flags & STAMPEDE_LIMIT) != 0; }
    /// Whether the voltages are no guess at all, so that the model should take its own starting point.
    [[nodiscard]] bool starting() const { return Linearising && (batch_.flags & STAMPEDE_START) != 0; }
    /// Whether a device that is marked as off should stay at its starting point while the others settle.
    [[nodiscard]] bool holding() const { return Linearising && (batch_.flags & STAMPEDE_HOLD) != 0; }
    /// x[a] - x[b] without derivatives.
    template <int A, int B>
    [[nodiscard]] Real across(Node<A> /*a*/, Node<B> /*b*/) const {
        if constexpr (B < 0)
            return x_[A];
        else if constexpr (A < 0)
            return -x_[B];
        else
            return x_[A] - x_[B];
    }
    /// What `voltage_at` was last given in this slot.
    [[nodiscard]] Real last_tangent(int slot) const {
        return load(batch_.memory, kernel_.memory_count, slot);
    }
    /// The voltage from a to b as if it were `point`: the model is evaluated there, and extended in a line.
    template <int A, int B>
    auto voltage_at(int slot, Node<A> a, Node<B> b, const Real& point) {
        watcher_.memory(slot);
        if constexpr (Linearising) {
            store(batch_.memory, kernel_.memory_count, slot, point);
            if (limiting()) limited_ |= any(abs(point - across(a, b)) > 1e-9 + 1e-12 * abs(point));
        }
        return variable<A, B>(point);
    }

    /// Asks for another iteration where the last update, though within the tolerances, was too long for the
    /// model.
    void unsettled(const Mask<N>& where) { limited_ |= limiting() && any(where); }

    // State and modes.

    /// As of the last accepted point.
    [[nodiscard]] Real state(int slot) const { return load(batch_.state, kernel_.state_count, slot); }
    /// Takes effect if this point is accepted. Set every slot in every stamp.
    template <class Value>
    void next_state(int slot, const Value& next) {
        watcher_.state(slot);
        store(batch_.next_state, kernel_.state_count, slot, value(next));
    }
    /// Frozen within a step. The core flips it at the moment when its guard changes sign.
    [[nodiscard]] Mask<N> mode(int slot) const { return load(batch_.modes, kernel_.guard_count, slot) > 0.5; }
    /// The mode is due to be on where `level` is above 0.
    template <class Value>
    void guard(int slot, const Value& level) {
        set_guard(slot, STAMPEDE_GUARD_MODE, value(level));
    }
    /// The model bends where `level` changes sign, so a step ends there. It takes a guard's slot.
    template <class Value>
    void landmark(int slot, const Value& level) {
        set_guard(slot, STAMPEDE_GUARD_LANDMARK, value(level));
    }
    /// The same for a smooth bend, which any step follows that moves `level` by less than 1.
    template <class Value>
    void soft_landmark(int slot, const Value& level) {
        set_guard(slot, STAMPEDE_GUARD_SOFT_LANDMARK, value(level));
    }

    // Time.

    double time() {
        watcher_.time();
        return batch_.time;
    }
    /// Whether nothing changes with time, as at an operating point.
    [[nodiscard]] bool steady() const { return (batch_.flags & STAMPEDE_STEADY) != 0; }
    /// Whether this is the tangent at an operating point that has been found, as AC analysis takes it.
    /// Outputs are those of such a tangent in a transient too.
    [[nodiscard]] bool small_signal() const {
        constexpr bool gives_outputs = !std::is_same_v<Watcher, detail::Unwatched>;
        return Linearising && (steady() || gives_outputs) && !limiting();
    }
    /// read(object, lane) for the object of each element.
    template <class Object, class Read>
    [[nodiscard]] Real from_objects(Read read) const {
        Real result = 0.0;
        for (int l = 0; l < N && batch_.objects != nullptr; ++l)
            result.values[l] = read(*static_cast<const Object*>(batch_.objects[block_ * N + l]), l);
        return result;
    }

    // Outputs and noise. Their arguments cost nothing unless they are asked for. Give each in every stamp.

    /// Adds to the device's output of this name.
    template <class Value>
    void output(const char* name, const Value& reading) {
        watcher_.output(name, Real(value(reading)));
    }
    /// A current of density white + flicker / f^exponent, in A^2/Hz.
    template <int From, int To>
    void noise(const char* name, Node<From> /*from*/, Node<To> /*to*/, const Real& white,
               const Real& flicker = 0.0, const Real& exponent = 1.0) {
        watcher_.noise(name, From, To, white, flicker, exponent);
    }
    /// The derivative of `f` by the voltage from a to b, where the model reads that voltage.
    template <class Value, int A, int B>
    static Real slope(const Value& f, Node<A> /*a*/, Node<B> /*b*/) {
        return detail::slope_or_zero<detail::pair_of<A, B>, N>(f) * (A > B ? 1.0 : -1.0);
    }

    /// Hands the sums to the core. `g_slots` and `c_slots` place each derivative, or are -1.
    void finish(const int16_t* g_slots, const int16_t* c_slots) const {
        write(currents_, batch_.j, batch_.g, kernel_.g_count, g_slots);
        write(charges_, batch_.q, batch_.c, kernel_.c_count, c_slots);
        if constexpr (Linearising) batch_.limited[block_] = limited_ ? 1 : 0;
    }

private:
    using Sums = detail::Sums<N, Size>;

    Real load(const double* array, std::size_t count, int slot) const {
        return Real::load(array + (block_ * count + slot) * N);
    }
    void store(double* array, std::size_t count, int slot, const Real& number) const {
        number.store(array + (block_ * count + slot) * N);
    }

    void set_guard(int slot, uint32_t role, const Real& level) {
        watcher_.guard(slot, role);
        store(batch_.guards, kernel_.guard_count, slot, level);
    }

    template <int A, int B>
    auto variable(const Real& point) {
        static_assert(A != B, "a voltage is between two different nodes");
        static_assert(A < Size && B < Size, "a model's nodes are numbered from 0 to `unknowns` - 1");
        if constexpr (Linearising) {
            constexpr int pair = detail::pair_of<A, B>;
            points_[pair] = A > B ? point : -point;
            return Dual<N, Support{1} << pair>{point, {A > B ? 1.0 : -1.0}};
        } else {
            return Dual<N, 0>{point, {}};
        }
    }

    /// Adds the flow's intercept, f - sum of (df/dv) v, and its derivatives by each node.
    template <int From, int To, class Value>
    void add(Sums& sums, const Value& flow) {
        static_assert(From < Size && To < Size, "a model's nodes are numbered from 0 to `unknowns` - 1");
        Real intercept = value(flow);
        detail::for_each_variable<detail::support<Value>>([&](auto pair) {
            constexpr int high = detail::pair_high(pair()), low = detail::pair_low(pair());
            const Real by_pair = detail::slope_or_zero<pair(), N>(flow);
            intercept -= by_pair * points_[pair()];
            sums.template add_slope<From, high>(by_pair);
            sums.template add_slope<From, low>(-by_pair);
            sums.template add_slope<To, high>(-by_pair);
            sums.template add_slope<To, low>(by_pair);
        });
        if constexpr (From >= 0) sums.values[From] += intercept;
        if constexpr (To >= 0) sums.values[To] -= intercept;
    }

    void write(const Sums& sums, double* values, double* slopes, std::size_t count,
               const int16_t* slots) const {
        detail::unrolled<Size>([&](int k) { store(values, Size, k, sums.values[k]); });
        if constexpr (Linearising)
            detail::unrolled<Size * Size>([&](int k) {
                if (slots[k] >= 0) store(slopes, count, slots[k], sums.slopes[k]);
            });
    }

    const stampede_kernel& kernel_;
    const stampede_batch& batch_;
    std::size_t block_;
    Watcher& watcher_;
    std::array<Real, Size> x_;
    std::array<Real, detail::pair_index(Size, STAMPEDE_GROUND)> points_;
    Sums currents_, charges_;
    bool limited_ = false;
};

} // namespace stampede
