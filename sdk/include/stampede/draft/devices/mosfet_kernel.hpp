// All of a SPICE MOSFET's equations but those of its channel: bulk junctions, Meyer's gate charge, limiting
// and noise. A level supplies the channel, as an n-channel device with vds >= 0:
//
//     template <class Real>
//     struct Channel {
//         Real beta, ...;
//         auto evaluate(const Body<Real>& body, const auto& vgs, const auto& vds, const auto& vbs,
//                       const auto& as_spice) const {
//             return ChannelState{current, von, vdsat};
//         }
//     };
//
// With a static member `junctions_have_tails`, the bulk junctions have a diode's reverse current.
#pragma once

#include "fet.hpp"

namespace stampede {

template <class Current, class Von, class Vdsat>
struct ChannelState {
    Current current;
    Von von;     ///< the gate voltage at which strong inversion begins
    Vdsat vdsat; ///< the drain voltage at which the current saturates
};
template <class Current, class Von, class Vdsat>
ChannelState(Current, Von, Vdsat) -> ChannelState<Current, Von, Vdsat>;

/// SPICE's small-signal conductances are not quite the derivatives of its currents, and its AC results differ
/// by some percent for it. A channel says with this where they part. Newton's method keeps the exact ones.
template <class Condition>
struct SpiceSlopes {
    Condition wanted;

    /// x, but in a small-signal analysis with the derivatives of like().
    template <class Value>
    auto operator()(const Value& x, auto like) const {
        if constexpr (detail::support<Value> == 0)
            return x;
        else
            return when(
                wanted, [&] { return chain(value(x), like(), 1.0); }, x);
    }
    /// The derivatives of a quantity of the channel.
    template <int N, Support S>
    static auto by_vds(const Dual<N, S>& x) {
        return detail::slope_or_zero<1, N>(x);
    }
    template <int N, Support S>
    static auto by_vbs(const Dual<N, S>& x) {
        return detail::slope_or_zero<2, N>(x);
    }
};

/// A long channel's threshold is vbi + gamma sqrt(phi - vbs).
template <class Real>
struct Body {
    Real vbi, gamma, phi, root_phi, per_phi;
    Real vt; ///< kT/q

    /// sqrt(phi - v). Under forward bias it is sqrt(phi) / (1 + v / (2 phi)), which stays positive.
    [[nodiscard]] auto depth(const auto& v) const {
        const Real root = sqrt(phi - min(value(v), 0.0));
        const Real stretch = 1.0 + 0.5 * per_phi * max(value(v), 0.0);
        const Real inverse = 1.0 / (root * stretch), shrink = root * inverse;
        return chain(root * shrink, v, -0.5 * inverse * shrink);
    }
    /// -d depth / dv, given the depth at v.
    [[nodiscard]] auto depth_rate(const auto& v, const auto& at_v) const {
        return select(v > 0.0, 0.5 * square(per_phi) * root_phi * square(at_v), 0.5 / at_v);
    }
};

template <class Real>
struct BulkJunction {
    Exponential<Real> law;
    Depletion<Real, 2> depletion; ///< bottom and sidewall
};

/// The channel's noise, by any of the models that `nlev` selects.
template <class Real>
struct MosfetNoise {
    Flicker<Real> of_current = {0.0, 1.0};
    Real at_gate = 0.0;  ///< flicker noise as a voltage at the gate, in V^2/Hz at 1 Hz
    Real exponent = 1.0; ///< of the frequency
    Real of_gm = 1.0, of_overdrive = 0.0;

    [[nodiscard]] Real flicker(const auto& id, const Real& gm) const {
        return of_current.of_current(id) + at_gate * gm * gm;
    }
    /// What stands for gm in the thermal noise. That by the overdrive holds below saturation too.
    [[nodiscard]] Real conductance(const Real& gm, const Real& overdrive, const Real& vds,
                                   const Real& vdsat) const {
        const Real a = select(vds < vdsat, 1.0 - vds / vdsat, 0.0);
        return of_gm * gm + of_overdrive * max(overdrive, 0.0) * (1.0 + a + a * a) / (1.0 + a);
    }
};

template <template <class> class Channel, class Real>
struct MosfetConstants {
    Real polarity, gmin, off, spice_slopes;
    Body<Real> body;
    Channel<Real> channel;
    BulkJunction<Real> drain, source;
    Real oxide; ///< the gate's whole capacitance
    MosfetNoise<Real> noise;
};

/// Which charges a kernel stores. Each that it lacks spares the core entries of C, or state.
enum class MosfetCharges { none, junctions, all };

template <template <class> class Channel, MosfetCharges Charges>
struct MosfetKernel {
    static constexpr int unknowns = 4;
    static constexpr bool gentle = true;
    static constexpr Node<0> source{};
    static constexpr Node<1> drain{};
    static constexpr Node<2> gate{};
    static constexpr Node<3> bulk{};
    template <class Real>
    using Constants = MosfetConstants<Channel, Real>;

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        Bias<Real> at = tangent_point(s, c);
        if (s.holding()) at = held(at, c);
        if (s.limiting())
            s.unsettled(is_unsettled(c.source.law, c.polarity, at.vbs, s.last_tangent(2)) ||
                        is_unsettled(c.drain.law, c.polarity, at.vbd, s.last_tangent(3)));
        const auto vgs = s.voltage_at(0, gate, source, at.vgs);
        const auto vds = s.voltage_at(1, drain, source, at.vds);
        const auto vbs = s.voltage_at(2, bulk, source, at.vbs);
        const Real ibs = stamp_junction(s, source, c, c.source, vbs, {"ibs", "gbs", "cbs"});
        const Real ibd =
            stamp_junction(s, drain, c, c.drain, s.voltage_at(3, bulk, drain, at.vbd), {"ibd", "gbd", "cbd"});

        // The channel sees its voltages from whichever end acts as the source.
        const auto reversed = c.polarity * at.vds < 0.0;
        const Real direction = select(reversed, -c.polarity, c.polarity);
        const auto shift = select(reversed, c.polarity, 0.0) * vds;
        const auto on_gate = c.polarity * vgs - shift;
        const auto on_bulk = c.polarity * vbs - shift;
        const auto on_drain = direction * vds;
        const auto seen_outside = [&](const auto& f) { return substitute(f, on_gate, on_drain, on_bulk); };
        const auto own_vgs = argument<0>(on_gate);
        const auto own_vds = argument<1>(on_drain);
        const auto small_signal = c.spice_slopes > (s.small_signal() ? 0.0 : 1.0);
        const auto channel = c.channel.evaluate(c.body, own_vgs, own_vds, argument<2>(on_bulk),
                                                SpiceSlopes<decltype(small_signal)>{small_signal});

        const auto id = seen_outside(direction * channel.current);
        s.current(drain, source, id);
        const Real gm = s.slope(id, gate, source);
        const Real noisy =
            c.noise.conductance(gm, value(own_vgs - channel.von), value(own_vds), value(channel.vdsat));
        s.noise("id", drain, source, channel_noise(c.body.vt, noisy));
        s.noise("flicker", drain, source, 0.0, c.noise.flicker(id, gm), c.noise.exponent);
        give_outputs(s, c.polarity, at, channel, c.polarity * value(id), ibs, ibd);

        if constexpr (Charges == MosfetCharges::all) {
            // Meyer: the oxide's capacitance passes from the bulk to the channel as that forms, and its two
            // ends share it evenly at vds = 0, while in saturation the source has it all.
            const auto inversion = (own_vgs - channel.von) * c.body.per_phi;
            const auto to_channel = 2.0 / 3 * c.oxide * clamp(1.0 + 2.0 * inversion, 0.0, 1.0);
            const auto vdsat = max(channel.vdsat, 0.025);
            const auto far_share = vdsat / (2.0 * vdsat - min(own_vds, vdsat));
            const auto near = to_channel * (1.0 - square(1.0 - far_share));
            const auto far = to_channel * (1.0 - square(far_share));
            const auto to_bulk = c.oxide * clamp(-inversion, 0.0, 1.0);
            s.charge(gate, source, meyer_charge(s, 0, seen_outside(select(reversed, far, near)), vgs));
            s.charge(gate, drain, meyer_charge(s, 3, seen_outside(select(reversed, near, far)), vgs - vds));
            s.charge(gate, bulk, meyer_charge(s, 6, seen_outside(to_bulk), vgs - vbs));
            s.output("cgs", select(reversed, far, near));
            s.output("cgd", select(reversed, near, far));
            s.output("cgb", to_bulk);
        }
    }

private:
    template <class Real>
    struct Bias {
        Real vgs, vds, vbs, vbd;
    };

    struct JunctionOutputs {
        const char *current, *conductance, *capacitance;
    };

    /// As in SPICE, all but vth and vdsat have the signs of an n-channel device.
    template <class Real>
    static void give_outputs(auto& s, const Real& polarity, const Bias<Real>& at, const auto& channel,
                             const Real& ids, const Real& ibs, const Real& ibd) {
        s.output("id", ids - ibd);
        s.output("is", -ids - ibs);
        s.output("ib", ibs + ibd);
        s.output("vgs", polarity * at.vgs);
        s.output("vds", polarity * at.vds);
        s.output("vbs", polarity * at.vbs);
        s.output("vbd", polarity * at.vbd);
        s.output("vth", polarity * value(channel.von));
        s.output("vdsat", polarity * value(channel.vdsat));
        s.output("gm", detail::slope_or_zero<0, detail::width<Real>>(channel.current));
        s.output("gds", detail::slope_or_zero<1, detail::width<Real>>(channel.current));
        s.output("gmb", detail::slope_or_zero<2, detail::width<Real>>(channel.current));
    }

    template <class Real>
    static Bias<Real> held(const Bias<Real>& free, const Constants<Real>& c) {
        const Real sign = c.polarity, threshold = c.body.vbi + c.body.gamma * c.body.root_phi;
        const auto [vgs, vds] = GateBias<Real>{sign * free.vgs, sign * free.vds}.held(threshold, c.off);
        return {sign * vgs, sign * vds, (1.0 - c.off) * free.vbs, (1.0 - c.off) * free.vbd};
    }

    template <class Real>
    static Bias<Real> tangent_point(auto& s, const Constants<Real>& c) {
        const Bias<Real> asked{s.across(gate, source), s.across(drain, source), s.across(bulk, source),
                               s.across(bulk, drain)};
        if (!s.limiting()) return asked;
        const Real sign = c.polarity, threshold = c.body.vbi + c.body.gamma * c.body.root_phi;
        if (s.starting()) return {sign * GateBias<Real>::start(threshold, c.off).vgs, 0.0, 0.0, 0.0};

        const Real moved = abs(asked.vgs - s.last_tangent(0)) + abs(asked.vds - s.last_tangent(1));
        if (!any(moved > 1.0 || sign * asked.vbs > c.source.law.critical ||
                 sign * asked.vbd > c.drain.law.critical))
            return asked;

        const auto [vgs, vds] = GateBias<Real>{sign * asked.vgs, sign * asked.vds}.limit(
            {sign * s.last_tangent(0), sign * s.last_tangent(1)}, threshold);
        // The junction that is further forward is limited, and the other follows it.
        const Real vbs = select(vds >= 0.0, c.source.law.limit(sign * asked.vbs, sign * s.last_tangent(2)),
                                c.drain.law.limit(sign * asked.vbd, sign * s.last_tangent(3)) + vds);
        return {sign * vgs, sign * vds, sign * vbs, sign * (vbs - vds)};
    }

    /// Whether a bulk junction carries some microamperes or more, and has left its tangent by enough to put
    /// that current off by a thousandth: (v / nvt)^2 / 2.
    template <class Real>
    static auto is_unsettled(const Exponential<Real>& law, const Real& sign, const Real& v,
                             const Real& last) {
        return (law.critical - sign * v) * law.per_volt < 10.0 && abs(v - last) * law.per_volt > 0.045;
    }

    /// Returns its forward current.
    template <class Real>
    static Real stamp_junction(auto& s, auto end, const Constants<Real>& c,
                               const BulkJunction<Real>& junction, const auto& v,
                               const JunctionOutputs& names) {
        const auto forward = c.polarity * v;
        const auto flow = [&] {
            if constexpr (requires { Channel<Real>::junctions_have_tails; })
                return junction.law.current(forward);
            else
                return junction.law.cut_current(forward);
        };
        const auto i = when(junction.law.is > 0.0, flow, 0.0);
        const auto whole = c.polarity * i + c.gmin * v;
        s.current(bulk, end, whole);
        if constexpr (Charges != MosfetCharges::none) {
            const auto& layers = junction.depletion.layers;
            const auto stored = [&] { return c.polarity * junction.depletion.charge(forward); };
            const auto charge = when(layers[0].cj + layers[1].cj > 0.0, stored, 0.0);
            s.charge(bulk, end, charge);
            s.output(names.capacitance, s.slope(charge, bulk, end));
        }
        s.output(names.current, c.polarity * value(whole));
        s.output(names.conductance, s.slope(whole, bulk, end));
        return c.polarity * value(whole);
    }

    /// Meyer's capacitances are the derivatives of no charge, so C dv is summed along the solution's path by
    /// the trapezoidal rule. Three slots of state hold q, C and v at the last accepted point.
    static auto meyer_charge(auto& s, int slot, const auto& capacitance, const auto& v) {
        const auto q = s.state(slot) + 0.5 * (s.state(slot + 1) + capacitance) * (v - s.state(slot + 2));
        s.next_state(slot, q);
        s.next_state(slot + 1, capacitance);
        s.next_state(slot + 2, v);
        return q;
    }
};

} // namespace stampede
