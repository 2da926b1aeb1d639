#include <stampede/draft/devices/mosfet.hpp>

using namespace stampede;

/// The semi-empirical model of Vladimirescu and Liu.
template <class Real>
struct EmpiricalLaw {
    static constexpr bool junctions_have_tails = true;

    Real beta, theta;
    Real feedback;                  ///< the fall of the threshold with vds
    Real narrow;                    ///< the growth of bulk charge in a narrow channel
    Real spread, overlap, junction; ///< xd / xj, ld / xj and xj / L
    Real surface_states;            ///< 1 + q nfs / cox; 0 for no weak inversion
    Real velocity, per_velocity;    ///< vmax L / mobility, in volts; 0 for no limit
    Real pinch;                     ///< kappa (xd / L)^2

    [[nodiscard]] auto evaluate(const Body<Real>& body, const auto& vgs, const auto& vds, const auto& vbs,
                                const auto& as_spice) const {
        const auto depth = body.depth(vbs);
        const auto gamma = body.gamma * when(
                                            spread > 0.0, [&] { return gate_share(spread * depth); }, 1.0);
        const auto bulk_rate = gamma / depth; // of bulk charge with the channel's voltage
        const auto bulk_factor = 1.0 + narrow + 0.25 * bulk_rate;
        const auto band_bending = square(depth);
        const auto bulk_charge = gamma * depth + narrow * as_spice(band_bending, [&] { return -vbs; });
        const auto vth = body.vbi - feedback * vds + bulk_charge;

        // Below von the current falls as exp(vgs / (n vt)).
        const auto weak = surface_states > 0.0;
        const auto bulk_share = as_spice(bulk_rate + narrow, [&] { return bulk_charge / band_bending; });
        const auto nvt = select(weak, body.vt * (surface_states + 0.5 * bulk_share), 0.0);
        const auto von = vth + nvt;
        const auto drive = max(vgs, von) - vth;

        const auto drag = 1.0 + theta * drive;
        const auto limited = velocity > 0.0;
        const auto critical = velocity * drag; // the vds at which carriers would reach vmax
        const auto pinch_off = drive / bulk_factor;
        const auto scattering = [&] {
            return pinch_off + critical - sqrt(square(pinch_off) + square(critical));
        };
        const auto vdsat = when(limited, scattering, pinch_off);

        const auto v = as_spice(min(vds, vdsat), [&] { return select(vds > vdsat, 0.0, vds); });
        const auto resistance = drag + per_velocity * v;
        const auto strong = (drive - 0.5 * bulk_factor * v) * v / resistance;
        const auto fading = when(
            weak && vgs < von, [&] { return exp(min(vgs - von, 0.0) / max(nvt, 1e-3)); }, 1.0);
        const auto shorten = [&] {
            // SPICE lets the lost length follow vds - vdsat alone, and vdsat the gate in weak inversion too.
            const auto knee = [&] {
                return vdsat + select(vgs < von && vds > vdsat, vgs / value(bulk_factor), 0.0);
            };
            return shortening(as_spice(vds, [&] { return vds - knee(); }),
                              as_spice(max(vdsat, 1e-12), [&] { return 0.0 * vds; }), as_spice(critical, [&] {
                                  return critical + velocity * theta * feedback * (knee() - vds);
                              }));
        };
        const auto shortened = when(pinch > 0.0, shorten, 1.0);
        return ChannelState{beta * strong * fading * shortened, von, vdsat};
    }

private:
    /// Dang's share of the bulk charge that the gate controls, where the depletion layer is w xj deep.
    [[nodiscard]] auto gate_share(const auto& w) const {
        const auto corner = 0.0631353 + w * (0.8013292 - 0.01110777 * w);
        return 1.0 - junction * ((overlap + corner) * sqrt(1.0 + 2.0 * w) / (1.0 + w) - overlap);
    }

    /// L over what is left of it beside the drain's depletion layer.
    [[nodiscard]] auto shortening(const auto& vds, const auto& vdsat, const auto& critical) const {
        const auto beyond = max(vds - vdsat, 0.0);
        const auto by_scattering = [&] {
            // The root of lost^2 + pinch field lost = pinch beyond, with the field at pinch-off in volts per
            // L.
            const auto half = 0.5 * pinch * critical * (critical + vdsat);
            const auto push = pinch * beyond * vdsat;
            return push / (half + sqrt(square(half) + push * vdsat));
        };
        const auto by_pinch_off = [&] {
            return sqrt(pinch * (beyond + 0.125 * vdsat)) * square(square(min(vds, vdsat) / vdsat));
        };
        const auto lost = when(velocity > 0.0, by_scattering, when(velocity <= 0.0, by_pinch_off, 0.0));
        return select(lost > 0.5, 4.0 * lost, 1.0 / (1.0 - lost));
    }
};

class Mos3 final : public IMosfet {
public:
    static constexpr About about{"mos3", "MOSFET, level 3: semi-empirical, for short channels"};
    static constexpr SpiceForm spice[] = {
        {.card = "m", .model_type = "nmos", .level = 3, .implies = "kf?nlev=2"},
        {.card = "m", .model_type = "pmos", .level = 3, .implies = "polarity=p kf?nlev=2"}};
    static constexpr const char* example =
        "M1 d g s b n w=4u l=1u ad=8p as=8p\n"
        "M2 d g s b p w=8u l=2u\n"
        ".model n nmos level=3 vto=0.7 tox=20n nsub=2e16 xj=0.3u ld=0.1u cj=0.3m\n"
        "+ nfs=1e11 theta=0.1 eta=0.05 vmax=1e5 delta=1\n"
        ".model p pmos level=3 vto=-0.7 tox=20n nsub=5e15 uo=250";

    void build(Builder& b) override {
        const MosfetProcess p = process(b, 1e-7, intrinsic_density(temperature(b).nominal));
        const double xd = p.depletion_depth(), velocity = vmax * p.length / (p.mobility * p.slowing);
        const EmpiricalLaw<double> channel{
            .beta = p.beta,
            .theta = theta,
            .feedback = eta * 8.15e-22 / (p.cox * p.length * p.length * p.length),
            .narrow = delta * std::numbers::pi * silicon_permittivity / (2 * p.cox * p.width),
            .spread = xd * reciprocal(xj),
            .overlap = ld * reciprocal(xj),
            .junction = xj / p.length,
            .surface_states = nfs > 0 ? 1 + elementary_charge * nfs * 1e4 / p.cox : 0,
            .velocity = velocity,
            .per_velocity = reciprocal(velocity),
            .pinch = kappa * xd * xd / (p.length * p.length)};
        add<MosfetCharges::all>(b, p, channel);
    }

private:
    /// Of silicon, in 1/m^3.
    static double intrinsic_density(double kelvin) {
        const double ratio = kelvin / 300;
        const double activation = Temperature::band_gap(kelvin) / (2 * Temperature::thermal_voltage(kelvin));
        return 1.45e16 * ratio * std::sqrt(ratio) * std::exp(activation * (ratio - 1));
    }

    Number xj = real("xj", 0, "m", "junction depth").at_least(0);
    Number delta = real("delta", 0, "", "effect of width on the threshold").at_least(0);
    Number nfs = real("nfs", 0, "1/cm^2", "fast surface state density; 0 for no weak inversion").at_least(0);
    Number eta = real("eta", 0, "", "static feedback of the drain on the threshold");
    Number theta = real("theta", 0, "1/V", "fall of mobility with the gate's voltage").at_least(0);
    Number vmax = real("vmax", 0, "m/s", "greatest drift velocity; 0 for none").at_least(0);
    Number kappa = real("kappa", 0.2, "", "factor on the field in saturation").at_least(0);
    bool second = lacks({"lambda", "ucrit", "uexp", "utra", "neff"}, "belongs to level 2");
};

STAMPEDE_PLUGIN(Mos3)
