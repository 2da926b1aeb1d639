// The physics of a pn junction, as parts for a model's Constants. Each part has a function `of`, which makes
// it from SPICE's parameters. See Massobrio and Antognetti, "Semiconductor Device Modeling with SPICE".
#pragma once

#include "device.hpp"
#include "kernel.hpp"

#include <numbers>

namespace stampede {

/// Carries parameters from the temperature at which they were measured to that of the device.
struct Temperature {
    double kelvin, nominal;

    [[nodiscard]] double rise() const { return kelvin - nominal; }
    [[nodiscard]] double ratio() const { return kelvin / nominal; }
    /// kT/q.
    [[nodiscard]] double vt() const { return thermal_voltage(kelvin); }
    [[nodiscard]] double polynomial(double linear, double quadratic = 0) const {
        return 1 + rise() * (linear + rise() * quadratic);
    }
    /// The factor on a saturation current: (T/T0)^(xti/n) exp((T/T0 - 1) eg / (n kT/q)).
    [[nodiscard]] double saturation(double eg, double xti, double n = 1) const {
        return rise() == 0 ? 1 : std::exp((xti * std::log(ratio()) + (ratio() - 1) * eg / vt()) / n);
    }
    /// A built-in potential, which follows silicon's intrinsic carrier density.
    [[nodiscard]] double potential(double volts) const {
        return rise() == 0 ? volts : carry(volts, nominal, kelvin);
    }
    /// The factor on the zero-bias capacitance of a junction with potential vj and grading m.
    [[nodiscard]] double capacitance(double vj, double m) const {
        if (rise() == 0) return 1;
        const double reference = carry(vj, nominal, room);
        const auto growth = [&](double t, double volts) {
            return 1 + m * (4e-4 * (t - room) + 1 - volts / reference);
        };
        return growth(kelvin, potential(vj)) / growth(nominal, vj);
    }

    static double thermal_voltage(double t) { return boltzmann / elementary_charge * t; }
    /// Of silicon, in volts, by Varshni's formula.
    static double band_gap(double t) { return 1.16 - 7.02e-4 * t * t / (t + 1108); }

private:
    static constexpr double room = zero_celsius + 27;

    static double carry(double volts, double from, double to) {
        return (volts - band_gap(from)) * to / from + band_gap(to) -
               3 * thermal_voltage(to) * std::log(to / from);
    }
};

/// Shockley's law, i = is (exp(v / nvt) - 1).
template <class Real>
struct Exponential {
    Real is, per_volt;
    Real critical; ///< where the curve bends most sharply

    static Exponential of(double is, double nvt) {
        const double bend = is > 0 ? std::log(nvt / (std::numbers::sqrt2 * is)) : infinity;
        return {is, 1 / nvt, nvt * std::clamp(bend, 1.0, 250.0)};
    }

    /// exp(v / nvt), continued in a line from about 1e9 A so that any voltage gives a finite current.
    [[nodiscard]] auto growth(const auto& v) const {
        const Real u = value(v) * per_volt, bounded = min(u, critical * per_volt + 25.0);
        const Real power = exp(bounded);
        return chain(power + power * (u - bounded), v, power * per_volt);
    }
    [[nodiscard]] auto plain_current(const auto& v) const {
        return is * (when(
                         value(v) * per_volt > -37.0, [&] { return growth(v); }, 0.0) -
                     1.0);
    }
    /// As SPICE's MOSFETs have it: just -is below -3 nvt. The jump there is bridged over 0.02 nvt.
    [[nodiscard]] auto cut_current(const auto& v) const {
        const auto share = min(50.0 * per_volt * v + 151.0, 1.0);
        return is * (when(
                         share > 0.0, [&] { return share * growth(v); }, 0.0) -
                     1.0);
    }
    /// With SPICE's reverse tail: below -3 nvt, the exponential gives way to -(3 nvt / (e v))^3.
    [[nodiscard]] auto current(const auto& v) const {
        const Real u = value(v) * per_volt;
        const auto tail = [&] {
            const Real inverse = 1.0 / u, root = inverse * (-3 / std::numbers::e), cube = root * root * root;
            return chain(cube, v, -3.0 * cube * inverse * per_volt);
        };
        return is * (when(
                         u >= -3.0, [&] { return growth(v); }, when(u < -3.0, tail, 0.0)) -
                     1.0);
    }
    /// Where to take the next tangent. A leap into conduction ends at the current that the last one foretold.
    [[nodiscard]] Real limit(const Real& v, const Real& last) const {
        const auto shortened = [&] {
            const Real nvt = 1.0 / per_volt, from = max(last, critical - 10.0 * nvt);
            return from + nvt * log(1.0 + max(v - from, 0.0) * per_volt);
        };
        return when(v > critical && (v - last) * per_volt > 2.0, shortened, v);
    }
};

/// Reverse breakdown: a second exponential, which sets in at -onset.
template <class Real>
struct Breakdown {
    Exponential<Real> law;
    Real onset;

    static Breakdown none() { return of(0, 1, 1, infinity, 0); }
    /// For a current of ibv at -bv.
    static Breakdown of(double is, double nvt, double vt, double bv, double ibv) {
        double onset = std::min(bv, 1e30);
        if (is > 0 && ibv >= is * onset / vt)
            for (int pass = 0; pass < 8; ++pass)
                onset = bv - nvt * std::log(ibv / is + 1 - std::max(onset, 0.0) / vt);
        return {Exponential<double>::of(is, nvt), onset};
    }

    [[nodiscard]] auto current(const auto& v) const {
        return when(
            v < -onset, [&] { return law.is * (1.0 - law.growth(-onset - v)); }, 0.0);
    }
    [[nodiscard]] Real limit(const Real& v, const Real& last) const {
        return when(
            v < -onset, [&] { return -onset - law.limit(-onset - v, -onset - last); }, v);
    }
};

/// A capacitance at zero bias, and its grading coefficient.
struct Grading {
    double cj, m;
};

/// The charge of depletion layers of one potential, each with C = cj (1 - v/vj)^-m. Beyond fc vj, C goes on
/// along its tangent.
template <class Real, std::size_t Layers = 1>
struct Depletion {
    struct Layer {
        Real cj, m;
        Real full; ///< cj vj / (1 - m)
    };
    std::array<Layer, Layers> layers;
    Real per_vj, knee, slope_at_knee;

    /// From values at the nominal temperature.
    static Depletion of(const std::array<Grading, Layers>& gradings, double vj, double fc,
                        const Temperature& t) {
        const double potential = std::max(t.potential(vj), 0.01);
        Depletion result{{}, 1 / potential, fc * potential, 0};
        for (std::size_t k = 0; k < Layers; ++k) {
            const Grading& given = gradings[k];
            // At m = 1 the charge is a logarithm, which the power approaches.
            const double m = std::abs(given.m - 1) < 1e-6 ? 1 - 1e-6 : given.m;
            const double cj = given.cj == 0 ? 0 : given.cj * t.capacitance(vj, m);
            result.layers[k] = {cj, m, cj * potential / (1 - m)};
            if (cj != 0) result.slope_at_knee += cj * m / (potential * std::pow(1 - fc, 1 + m));
        }
        return result;
    }
    static Depletion of(double cj, double m, double vj, double fc, const Temperature& t) {
        return of({Grading{cj, m}}, vj, fc, t);
    }

    /// The first layer's width against that at zero bias, rounded off at vj. Recombination grows with it.
    [[nodiscard]] auto width(const auto& v) const {
        return pow(square(1.0 - v * per_vj) + 0.005, 0.5 * layers[0].m);
    }

    [[nodiscard]] auto charge(const auto& v) const {
        const Real below = min(value(v), knee), beyond = value(v) - below, barrier = 1.0 - below * per_vj;
        bool graded = false;
        for (const Layer& layer : layers) graded |= any(layer.cj > 0.0 && !equal(layer.m, 0.5));
        const Real shared = graded ? log(barrier) : 1.0 / sqrt(barrier);

        Real q = 0.0, c = 0.0;
        for (const Layer& layer : layers) {
            if (!any(layer.cj > 0.0)) continue;
            const Real power = graded ? exp(-layer.m * shared) : shared;
            q += layer.full * (1.0 - barrier * power);
            c += layer.cj * power;
        }
        const Real gain = slope_at_knee * beyond;
        return chain(q + beyond * (c + 0.5 * gain), v, c + gain);
    }
};

/// Flicker noise, of density kf |i|^af / f.
template <class Real>
struct Flicker {
    Real kf, af;

    [[nodiscard]] Real of_current(const auto& i) const { return kf * pow(max(abs(value(i)), 1e-38), af); }
};

/// 2 q |i|, in A^2/Hz.
auto shot_noise(const auto& i) {
    return 2 * elementary_charge * abs(value(i));
}

/// The voltage across a junction that may break down, limited for Newton's method. It takes memory slot 0.
/// `off` is 1 for a junction that the user has marked so.
template <class Real>
auto junction_voltage(auto& s, auto anode, auto cathode, const Exponential<Real>& law,
                      const Breakdown<Real>& breakdown, const Real& start, const Real& off = 0.0) {
    Real v = s.across(anode, cathode);
    if (s.limiting())
        v = s.starting() ? start : breakdown.limit(law.limit(v, s.last_tangent(0)), s.last_tangent(0));
    if (s.holding()) v = select(off > 0.0, start, v);
    return s.voltage_at(0, anode, cathode, v);
}

/// Whether a junction that conducts has left its last tangent by a hundredth of nvt.
template <class Real>
auto junction_has_moved(auto& s, auto anode, auto cathode, const Exponential<Real>& law,
                        const Breakdown<Real>& breakdown) {
    const Real v = s.across(anode, cathode), last = s.last_tangent(0), distance = abs(v - last);
    return (max(v, last) > 0.0 && distance * law.per_volt > 0.01) ||
           (min(v, last) < -breakdown.onset && distance * breakdown.law.per_volt > 0.01);
}

} // namespace stampede
