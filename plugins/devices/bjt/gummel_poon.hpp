// The inner transistor of Gummel and Poon, as SPICE modifies it.
#pragma once

#include <stampede/draft/devices/semiconductor.hpp>

namespace stampede {

template <class Real>
struct BipolarJunction {
    Exponential<Real> ideal, leakage;
    Depletion<Real> depletion;
    Real per_beta, per_early, per_knee, transit;

    [[nodiscard]] auto base_current(const auto& v, const auto& injected, const Real& gmin) const {
        return per_beta * injected + gmin * v +
               when(
                   leakage.is > 0.0, [&] { return leakage.current(v); }, 0.0);
    }
    [[nodiscard]] auto depletion_charge(const auto& v) const {
        return when(
            depletion.layers[0].cj > 0.0, [&] { return depletion.charge(v); }, 0.0);
    }
};

template <class Real>
struct BipolarConstants {
    Real polarity, gmin, start, off, nk, spice_slopes;
    BipolarJunction<Real> emitter, collector;
    Real xtf, itf, per_vtf;
    Real rbm, rb_excess, per_irb, vt; ///< of a base resistance that varies; all 0 if it does not
    Flicker<Real> flicker;
};

/// Each kernel has the features of the one before, and more entries in the matrix.
enum class Bipolar { resistive, charged, complete };

template <Bipolar Features>
struct GummelPoon {
    static constexpr int unknowns = Features == Bipolar::complete ? 6 : 3;
    static constexpr Node<0> emitter{};
    static constexpr Node<1> collector{};
    static constexpr Node<2> base{};
    static constexpr Node<3> outer_base{};
    /// The forward current flows between these: collector and emitter, or into the filter of excess phase.
    static constexpr Node<4> forward_from{};
    static constexpr Node<5> forward_to{};
    template <class Real>
    using Constants = BipolarConstants<Real>;

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const auto vbe = junction(s, 0, emitter, c, c.emitter.ideal, c.start);
        const auto vbc = junction(s, 1, collector, c, c.collector.ideal, Real(0.0));
        const auto forward = c.emitter.ideal.current(vbe);
        const auto reverse = c.collector.ideal.current(vbc);
        const auto ibe = c.emitter.base_current(vbe, forward, c.gmin);
        const auto ibc = c.collector.base_current(vbc, reverse, c.gmin);

        // 1 / qb, the base's majority charge against that at zero bias.
        const auto early = 1.0 - vbc * c.collector.per_early - vbe * c.emitter.per_early;
        const auto injection = [&] {
            const auto level =
                max(1.0 + 4.0 * (forward * c.emitter.per_knee + reverse * c.collector.per_knee), 1e-12);
            return 2.0 / (1.0 + when(
                                    !equal(c.nk, 0.5), [&] { return pow(level, c.nk); }, sqrt(level)));
        };
        const auto per_qb = early * when(c.emitter.per_knee + c.collector.per_knee > 0.0, injection, 1.0);

        s.current(base, emitter, c.polarity * ibe);
        s.current(base, collector, c.polarity * ibc);
        if constexpr (Features == Bipolar::complete) {
            s.current(forward_from, forward_to, c.polarity * forward * per_qb);
            s.current(emitter, collector, c.polarity * reverse * per_qb);
            const auto conductance = when(
                c.vt > 0.0, [&] { return base_conductance(c, ibe + ibc, per_qb); }, 0.0);
            // SPICE's small-signal model takes the resistance for a constant.
            const auto held = c.spice_slopes > (s.small_signal() ? 0.0 : 1.0);
            s.current(outer_base, base,
                      select(held, value(conductance), conductance) * s.voltage(outer_base, base));
            s.output("gx", conductance);
            s.noise("rb", outer_base, base, 4 * elementary_charge * c.vt * value(conductance));
        } else {
            s.current(collector, emitter, c.polarity * (forward - reverse) * per_qb);
        }
        if constexpr (Features != Bipolar::resistive) {
            const auto stored = select(vbe > 0.0, forward * per_qb * slowdown(c, forward, vbc), forward);
            const auto qbe = c.polarity * (c.emitter.depletion_charge(vbe) + c.emitter.transit * stored);
            const auto qbc = c.polarity * (c.collector.depletion_charge(vbc) + c.collector.transit * reverse);
            s.charge(base, emitter, qbe);
            s.charge(base, collector, qbc);
            s.output("cpi", s.slope(qbe, base, emitter));
            s.output("cmu", s.slope(qbc, base, collector));
        }
        give_outputs(s, c.polarity, value(vbe), value(vbc), (forward - reverse) * per_qb, ibe, ibc);
        s.noise("ic", collector, emitter, shot_noise((forward - reverse) * per_qb - ibc));
        s.noise("ib", base, emitter, shot_noise(ibe + ibc));
        s.noise("flicker", base, emitter, 0.0, c.flicker.of_current(ibe + ibc));
    }

private:
    /// As in SPICE, currents have their true signs, and voltages those of an npn.
    template <class Real>
    static void give_outputs(auto& s, const Real& polarity, const Real& vbe, const Real& vbc,
                             const auto& transport, const auto& ibe, const auto& ibc) {
        const auto by = [&](const auto& f, auto end) { return polarity * s.slope(f, base, end); };
        s.output("ic", polarity * (transport - ibc));
        s.output("ib", polarity * (ibe + ibc));
        s.output("ie", -polarity * (transport + ibe));
        s.output("vbe", vbe);
        s.output("vbc", vbc);
        s.output("vce", vbe - vbc);
        s.output("beta", select(abs(ibe + ibc) > 0.0, (transport - ibc) / (ibe + ibc), 0.0));
        s.output("gm", by(transport, emitter) + by(transport, collector));
        s.output("go", -by(transport, collector));
        s.output("gpi", by(ibe, emitter));
        s.output("gmu", by(ibc, collector));
    }

    /// The forward voltage from the base to `end`, limited for Newton's method.
    template <class Real>
    static auto junction(auto& s, int slot, auto end, const Constants<Real>& c, const Exponential<Real>& law,
                         const Real& start) {
        const Real& sign = c.polarity;
        Real v = s.across(base, end);
        if (s.limiting())
            v = sign * (s.starting() ? start : law.limit(sign * v, sign * s.last_tangent(slot)));
        if (s.holding()) v = select(c.off > 0.0, Real(0.0), v);
        return sign * s.voltage_at(slot, base, end, v);
    }

    /// The factor on the transit time: 1 + xtf (i / (i + itf))^2 exp(vbc / (1.44 vtf)).
    template <class Real>
    static auto slowdown(const Constants<Real>& c, const auto& forward, const auto& vbc) {
        const auto excess = [&] {
            const auto i = max(forward, 1e-30);
            return c.xtf * square(i / (i + c.itf)) * exp(min(vbc * c.per_vtf, 30.0));
        };
        return 1.0 + when(c.xtf > 0.0, excess, 0.0);
    }

    /// The resistance falls from rb to rbm as the base fills with charge or, given irb, as its current
    /// crowds.
    template <class Real>
    static auto base_conductance(const Constants<Real>& c, const auto& ib, const auto& per_qb) {
        const auto crowding = [&] {
            constexpr double pi_squared = std::numbers::pi * std::numbers::pi;
            // 3 (tan z - z) / (z tan^2 z), by Lambert's continued fraction, which does not cancel near 0.
            const auto load = max(ib * c.per_irb, 0.0);
            const auto z2 = 36.0 * load / square(1.0 + sqrt(1.0 + 144 / pi_squared * load));
            const auto fraction = 3.0 - z2 / (5.0 - z2 / (7.0 - z2 / (9.0 - z2 / (11.0 - z2 / 13.0))));
            return 3.0 * (fraction - z2) / square(fraction);
        };
        return 1.0 / max(c.rbm + c.rb_excess * when(c.per_irb > 0.0, crowding, per_qb), 1e-6);
    }
};

} // namespace stampede
