#include "spice3_slopes.hpp"

#include <stampede/draft/devices/mosfet.hpp>

using namespace stampede;

/// Meyer's bulk-charge model, with the corrections of Vladimirescu and Liu for small devices.
template <class Real>
struct BulkChargeLaw {
    Real beta, lambda;
    Real narrow, per_eta;        ///< eta = 1 + narrow is the growth of bulk charge in a narrow channel
    Real spread, share;          ///< 2 xd / xj and xj / 2L: how much bulk charge the junctions claim
    Real surface_states;         ///< 1 + q nfs / cox; 0 for no weak inversion
    Real per_critical, uexp;     ///< mobility falls as (overdrive / critical)^-uexp
    Real velocity;               ///< vmax L / mobility, in volts; 0 for no limit
    Real depletion, drain_field; ///< xd / L and vmax xd / (2 mobility), where lambda is not given
    Real shortest;               ///< the share of L that is left at punch-through

    [[nodiscard]] auto evaluate(const Body<Real>& body, const auto& vgs, const auto& vds, const auto& vbs,
                                const auto& as_spice) const {
        const auto at_source = body.depth(vbs);
        const auto at_drain = body.depth(vbs - vds);
        const auto source_side = sqrt(1.0 + spread * at_source);
        const auto drain_side = sqrt(1.0 + spread * at_drain);
        const auto gamma = body.gamma * (1.0 - share * (source_side + drain_side - 2.0));
        const auto band_bending = body.phi - vbs;
        const auto flat = body.vbi + narrow * band_bending;
        const auto vth = flat + gamma * at_source;

        // Below von the current falls as exp(vgs / (n vt)), where n = 1 + q nfs / cox - d vth / d vbs.
        const auto weak = surface_states > 0.0;
        const auto slope_voltage = [&] {
            const auto source_rate = body.depth_rate(vbs, at_source);
            const auto claimed =
                source_rate / source_side + body.depth_rate(vbs - vds, at_drain) / drain_side;
            const auto bulk = gamma * source_rate - 0.5 * share * spread * body.gamma * claimed * at_source;
            return body.vt * (surface_states + narrow + bulk);
        };
        const auto nvt = as_spice(when(weak, slope_voltage, 0.0), [&] {
            return select(weak, spice3::slope_voltage(*this, body, vbs, vds, gamma, as_spice), 0.0);
        });
        const auto von = vth + nvt;
        const auto overdrive = vgs - von;
        // SPICE leaves the drain's effect on von out of the drive and the mobility.
        const auto onset = as_spice(von, [&] { return as_spice.by_vbs(von) * vbs; });
        const auto below = weak && overdrive < 0.0;
        const auto drive = select(below, onset, vgs) - flat;

        const auto field = max((vgs - onset) * per_critical, 1.0);
        const auto mobility = when(
            field > 1.0, [&] { return pow(field, -uexp); }, 1.0);
        const auto vdsat = saturation(drive * per_eta, gamma * per_eta, band_bending, at_source, mobility);

        const auto spice_vdsat = [&](const auto& gate) {
            const spice3::Saturation<Real> at{value(vbs),      value(vdsat), value(drive),
                                              value(mobility), value(gamma), as_spice.by_vbs(gamma)};
            return at.tangent(*this, body, gate, vbs);
        };
        const auto v = min(vds, as_spice(vdsat, [&] { return spice_vdsat(select(below, overdrive, vgs)); }));
        const auto at_end = body.depth(vbs - v);
        const auto strong =
            (drive - 0.5 * (1.0 + narrow) * v) * v - 2.0 / 3 * gamma * (cube(at_end) - cube(at_source));
        const auto fading = when(
            below, [&] { return exp(min(overdrive, 0.0) / max(nvt, 1e-3)); }, 1.0);
        const auto beyond = vds - as_spice(vdsat, [&] { return spice_vdsat(select(below, 0.0, vgs)); });
        return ChannelState{beta * mobility * strong * fading * shortening(vds, beyond, mobility, as_spice),
                            von, vdsat};
    }

private:
    static auto cube(const auto& x) { return x * square(x); }

    /// With x^2 = phi - vbs + v, the channel's charge at voltage v is Q = top - x^2 - gamma x. It saturates
    /// where Q = 0, or earlier where the carriers reach vmax.
    [[nodiscard]] auto saturation(const auto& drive, const auto& gamma, const auto& band_bending,
                                  const auto& at_source, const auto& mobility) const {
        const auto top = drive + band_bending;
        const auto pinch_off = [&] {
            const auto g = max(gamma, 0.0);
            return drive - g * (sqrt(max(top, 1e-12) + 0.25 * square(g)) - 0.5 * g);
        };
        const auto scattering = [&] {
            return square(
                       velocity_root(max(top, 1e-12), gamma, band_bending, at_source, velocity / mobility)) -
                   band_bending;
        };
        return max(when(velocity > 0.0, scattering, when(velocity <= 0.0, pinch_off, 0.0)), 0.0);
    }

    /// Baum and Beneking's condition, that the integral of Q dv equals limit Q, is a quartic in x. It falls
    /// all the way from x = 0 to pinch-off, so iteration finds the one root there.
    static auto velocity_root(const auto& top, const auto& gamma, const auto& band_bending,
                              const auto& at_source, const auto& limit) {
        const auto a3 = 4.0 / 3 * gamma;
        const auto a2 = -2.0 * (top + limit);
        const auto a1 = -2.0 * gamma * limit;
        const auto a0 = 2.0 * top * (band_bending + limit) - square(band_bending) - a3 * cube(at_source);
        const auto quartic = [&](const Real& x) { return (((x + a3) * x + a2) * x + a1) * x + a0; };
        const auto slope = [&](const Real& x) {
            return min(((4.0 * x + 3.0 * value(a3)) * x + 2.0 * value(a2)) * x + value(a1), -1e-12);
        };

        // The first guess takes Q for a straight line in x.
        const Real pinched = sqrt(value(top) + 0.25 * square(value(gamma))) - 0.5 * value(gamma);
        const Real span = max(pinched - value(at_source), 0.0), area = (2.0 * pinched - span) * span;
        Real x = pinched - area * span / (value(limit) + sqrt(square(value(limit)) + square(area)) + 1e-30);
        // An instance that has arrived stays put, so that its result does not depend on its neighbours.
        Real last = x + 1.0;
        for (int pass = 0; pass < 12; ++pass) {
            const auto moving = abs(x - last) > 5e-4;
            if (!any(moving)) break;
            last = x;
            x = select(moving, clamp(x - value(quartic(x)) / slope(x), 0.0, pinched), x);
        }
        // One more step, with derivatives, gives those of the root.
        return max(x - quartic(x) / slope(x), 0.0);
    }

    /// L over what is left of it beside the drain's depletion layer.
    [[nodiscard]] auto shortening(const auto& vds, const auto& beyond, const auto& mobility,
                                  const auto& as_spice) const {
        const auto by_scattering = [&] {
            const auto field = drain_field / mobility;
            const auto root = sqrt(square(field) + max(beyond, 0.0) + 1e-30);
            return as_spice(root - field, [&] { return 0.5 / value(root) * beyond; });
        };
        const auto by_pinch_off = [&] { return sqrt(0.25 * beyond + sqrt(1.0 + square(0.25 * beyond))); };
        const auto computed = depletion > 0.0;
        const auto depth = when(computed && velocity > 0.0, by_scattering,
                                when(computed && velocity <= 0.0, by_pinch_off, 0.0));
        const auto left = 1.0 - lambda * vds - depletion * depth;
        const auto punched = [&] { return (2.0 * shortest - left) / square(shortest); };
        return when(left < shortest, punched, 1.0 / left);
    }
};

class Mos2 final : public IMosfet {
public:
    static constexpr About about{"mos2",
                                 "MOSFET, level 2: bulk charge, weak inversion and small-size effects"};
    static constexpr SpiceForm spice[] = {
        {.card = "m", .model_type = "nmos", .level = 2, .implies = "kf?nlev=2"},
        {.card = "m", .model_type = "pmos", .level = 2, .implies = "polarity=p kf?nlev=2"}};
    static constexpr const char* example =
        "M1 d g s b n w=4u l=1u ad=8p as=8p\n"
        "M2 d g s b p w=8u l=2u\n"
        ".model n nmos level=2 vto=0.7 tox=20n nsub=2e16 xj=0.3u cj=0.3m mj=1.1\n"
        "+ nfs=1e11 uexp=0.1 vmax=1e5 neff=3 delta=1\n"
        ".model p pmos level=2 vto=-0.7 tox=20n nsub=5e15 uo=250";

    void build(Builder& b) override {
        const MosfetProcess p = process(b, 1e-7);
        const double xd = p.depletion_depth();
        const double narrow = delta * std::numbers::pi * silicon_permittivity / (4 * p.cox * p.width);
        const double drain_depth = lambda > 0 ? 0 : xd / std::sqrt(vmax > 0 ? *neff : 1);
        const BulkChargeLaw<double> channel{
            .beta = p.beta,
            .lambda = lambda,
            .narrow = narrow,
            .per_eta = 1 / (1 + narrow),
            .spread = 2 * xd * reciprocal(xj),
            .share = xj / (2 * p.length),
            .surface_states = nfs > 0 ? 1 + elementary_charge * nfs * 1e4 / p.cox : 0,
            .per_critical = uexp == 0 ? 0 : reciprocal(ucrit * 100 * silicon_permittivity / p.cox),
            .uexp = uexp,
            .velocity = vmax * p.length / p.mobility,
            .depletion = drain_depth / p.length,
            .drain_field = vmax * drain_depth / (2 * p.mobility),
            .shortest = (xd > 0 ? xd * std::sqrt(std::max(p.t.potential(pb), 0.01)) : 0.25e-6) / p.length};
        add<MosfetCharges::all>(b, p, channel);
    }

private:
    Number lambda = real("lambda", 0, "1/V", "channel-length modulation; at 0, from nsub").at_least(0);
    Number xj = real("xj", 0, "m", "junction depth").at_least(0);
    Number delta = real("delta", 0, "", "effect of width on the threshold").at_least(0);
    Number nfs = real("nfs", 0, "1/cm^2", "fast surface state density; 0 for no weak inversion").at_least(0);
    Number ucrit = real("ucrit", 1e4, "V/cm", "field beyond which mobility falls").at_least(0);
    Number uexp = real("uexp", 0, "", "exponent of that fall");
    Number vmax = real("vmax", 0, "m/s", "greatest drift velocity; 0 for none").at_least(0);
    Number neff = real("neff", 1, "", "factor on the channel's charge, with vmax").above(0);
    Number utra = real("utra", 0, "", "transverse field coefficient, which SPICE ignores").no_effect();
    bool third = lacks({"theta", "eta", "kappa"}, "belongs to level 3");
};

STAMPEDE_PLUGIN(Mos2)
