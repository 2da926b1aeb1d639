// The small-signal slopes of level 2 where they are not the derivatives of its law. The approximations are
// those of Berkeley's SPICE3, which every SPICE has inherited, so designers' AC results rest on them. Each
// function gives a straight line in the voltages, of which only the slopes are used.
//
// Below, d(v) is the depth sqrt(phi - v) and r = -d', at the source unless marked; ' is d / dvbs.
#pragma once

#include <stampede/draft/devices/mosfet_kernel.hpp>

namespace stampede::spice3 {

/// n vt, of weak inversion. With s = 1 + spread d at each end of the channel:
///     dn / dvds = -r dgamma / dvds,       dn / dvbs = (gamma d)'' = gamma'' d - 2 gamma' r + gamma d'',
///     gamma'' = gamma0 share spread / 2 times the sum over both ends of (d'' + spread r^2 / 2 s) / sqrt(s).
template <class Real>
auto slope_voltage(const auto& law, const Body<Real>& body, const auto& vbs, const auto& vds,
                   const auto& gamma, const auto& slopes) {
    struct End {
        Real depth, rate, bend, claim;
    };
    const auto end_at = [&](const Real& v) {
        const Real depth = body.depth(v), rate = body.depth_rate(v, depth), side = 1.0 + law.spread * depth;
        const Real bend = select(v > 0.0, 2.0, -1.0) * square(rate) / depth;
        return End{depth, rate, bend, (bend + 0.5 * law.spread * square(rate) / side) / sqrt(side)};
    };
    const End source = end_at(value(vbs)), drain = end_at(value(vbs) - value(vds));
    const Real gamma_bend = 0.5 * body.gamma * law.share * law.spread * (source.claim + drain.claim);
    const Real by_bulk =
        gamma_bend * source.depth - 2.0 * slopes.by_vbs(gamma) * source.rate + value(gamma) * source.bend;
    return body.vt * (by_bulk * vbs - source.rate * slopes.by_vds(gamma) * vds);
}

/// vdsat, from the condition that defines it, differentiated at a fixed mobility. With x = d(vbs - vdsat):
///     at pinch-off,    dvdsat / dvgs = a / eta,    a = 2 x / (2 x + gamma / eta),
///                      dvdsat / dvbs = 1 - a + a (narrow - x gamma') / eta;
///     at vmax,         dvdsat / dvgs = (u - vdsat) / (eta k),    u = vmax L / mobility,
///                      dvdsat / dvbs = (u (gamma r(x) + narrow / eta) + b / eta) / k,
///     where k = drive / eta - vdsat - gamma x + u (1 + gamma r(x)) and
///     b = 2 gamma (d^2 r - x^2 r(x)) + 2/3 gamma' (d^3 - x^3).
template <class Real>
struct Saturation {
    Real vbs, vdsat, drive, mobility, gamma, gamma_by_vbs;

    [[nodiscard]] auto tangent(const auto& law, const Body<Real>& body, const auto& gate,
                               const auto& bulk) const {
        const Real root = sqrt(max(body.phi - vbs + vdsat, 1e-12));
        const Real a = 2.0 * root / (2.0 * root + max(gamma, 0.0) * law.per_eta);
        const Real pinch_by_bulk = 1.0 - a + a * law.per_eta * (law.narrow - root * gamma_by_vbs);

        const Real d = body.depth(vbs), x = body.depth(vbs - vdsat), rate = body.depth_rate(vbs - vdsat, x);
        const Real u = law.velocity / mobility;
        const Real k = drive * law.per_eta - vdsat - gamma * x + u * (1.0 + gamma * rate);
        const Real b = 2.0 * gamma * (square(d) * body.depth_rate(vbs, d) - square(x) * rate) -
                       2.0 / 3 * gamma_by_vbs * (x * square(x) - d * square(d));
        const Real limit_by_bulk = (u * (gamma * rate + law.narrow * law.per_eta) + b * law.per_eta) / k;

        const auto is_limited = law.velocity > 0.0;
        const Real by_gate = law.per_eta * select(is_limited, (u - vdsat) / k, a);
        return select(vdsat > 0.0, by_gate * gate + select(is_limited, limit_by_bulk, pinch_by_bulk) * bulk,
                      0.0);
    }
};

} // namespace stampede::spice3
