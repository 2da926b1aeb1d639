// The parameters and parasitics that SPICE's MOSFET levels share. See Vladimirescu and Liu, "The Simulation
// of MOS Integrated Circuits Using SPICE2".
#pragma once

#include "mosfet_kernel.hpp"

namespace stampede {

inline constexpr double vacuum_permittivity = 8.854214871e-12; // F/m, as SPICE has it
inline constexpr double silicon_permittivity = 11.7 * vacuum_permittivity;
inline constexpr double oxide_permittivity = 3.9 * vacuum_permittivity;

/// One transistor at its temperature, in SI units, with the signs of an n-channel device.
struct MosfetProcess {
    Temperature t;
    double polarity;
    double length, width; ///< of the channel itself
    double cox;           ///< per area; 0 if the oxide is not known
    double doping;        ///< 0 if it is not known
    double mobility;      ///< at the nominal temperature
    double slowing;       ///< the factor on mobility at this temperature
    double beta;          ///< kp width / length
    Body<double> body;

    /// The depth of a depletion layer is this times the root of its voltage.
    [[nodiscard]] double depletion_depth() const {
        return doping > 0 ? std::sqrt(2 * silicon_permittivity / (elementary_charge * doping)) : 0;
    }
};

class IMosfet : public ISemiconductor {
public:
    static constexpr const char* terminals = "drain gate source bulk";
    static constexpr stampede_output outputs[] = {
        {"id", "A", "drain current, without that of charges", STAMPEDE_LISTED | STAMPEDE_SAVED_CURRENT, 0,
         "cd"},
        {"ig", "A", "gate current", STAMPEDE_SAVED_CURRENT, 2},
        {"is", "A", "source current", STAMPEDE_SAVED_CURRENT, 3},
        {"ib", "A", "bulk current", STAMPEDE_SAVED_CURRENT, 4},
        {"ibd", "A", "current of the drain's junction"},
        {"ibs", "A", "current of the source's junction"},
        {"vgs", "V", "gate to inner source", STAMPEDE_LISTED},
        {"vds", "V", "inner drain to inner source", STAMPEDE_LISTED},
        {"vbs", "V", "bulk to inner source", STAMPEDE_LISTED},
        {"vbd", "V", "bulk to inner drain"},
        {"vth", "V", "where strong inversion begins; negative for a p channel", STAMPEDE_LISTED, 0, "von"},
        {"vdsat", "V", "where the current saturates; negative for a p channel", STAMPEDE_LISTED},
        {"gm", "S", "transconductance", STAMPEDE_LISTED},
        {"gds", "S", "output conductance", STAMPEDE_LISTED},
        {"gmb", "S", "transconductance of the bulk", STAMPEDE_LISTED, 0, "gmbs"},
        {"gbd", "S", "conductance of the drain's junction"},
        {"gbs", "S", "conductance of the source's junction"},
        {"cgs", "F", "gate to source, with the overlap", STAMPEDE_LISTED},
        {"cgd", "F", "gate to drain, with the overlap", STAMPEDE_LISTED},
        {"cgb", "F", "gate to bulk, with the overlap"},
        {"cbd", "F", "capacitance of the drain's junction"},
        {"cbs", "F", "capacitance of the source's junction"}};

protected:
    /// `intrinsic` is silicon's carrier density in 1/m^3, on which the levels differ.
    [[nodiscard]] MosfetProcess process(const Builder& b, double default_tox,
                                        double intrinsic = 1.45e16) const {
        MosfetProcess p{.t = temperature(b), .polarity = *polarity == "p" ? -1.0 : 1.0};
        p.length = l + xl - 2 * ld;
        p.width = w + xw - 2 * wd;
        if (p.length <= 0) throw Refusal("the channel's length, l + xl - 2 ld, is not positive");
        if (p.width <= 0) throw Refusal("the channel's width, w + xw - 2 wd, is not positive");
        p.cox = oxide_permittivity * reciprocal(tox > 0 ? tox : default_tox);
        p.doping = p.cox > 0 ? nsub * 1e6 : 0;
        if (p.doping > 0 && p.doping <= intrinsic) throw Refusal("nsub is below the intrinsic density");
        p.mobility = uo * 1e-4;
        p.slowing = 1 / (p.t.ratio() * std::sqrt(p.t.ratio()));
        p.beta = kp.given_or(p.cox > 0 ? p.mobility * p.cox : 2e-5) * p.slowing * p.width / p.length;
        p.body = body(p, intrinsic);
        return p;
    }

    /// Adds the transistor with this channel, and all that surrounds it.
    template <MosfetCharges Charges, template <class> class Channel>
    void add(Builder& b, const MosfetProcess& p, const Channel<double>& channel) const {
        const Unknown gate = b.terminal(1), bulk = b.terminal(3);
        const Unknown drain = b.behind(b.terminal(0), rd.given_or(rsh * nrd), "rd", p.t.kelvin);
        const Unknown source = b.behind(b.terminal(2), rs.given_or(rsh * nrs), "rs", p.t.kelvin);
        b.capacitance(gate, source, cgso * p.width);
        b.capacitance(gate, drain, cgdo * p.width);
        b.capacitance(gate, bulk, cgbo * p.length);
        b.output("cgs", cgso * p.width);
        b.output("cgd", cgdo * p.width);
        b.output("cgb", cgbo * p.length);
        for (const char* current : {"ig", "is", "ib"}) b.output_sign(current, p.polarity);
        start_at(b, ic, {b.terminal(0), gate, bulk}, b.terminal(2));

        const double density = ad > 0 && as > 0 ? *js : 0;
        // A junction that is shorted is left out of the equations, but not of the outputs.
        const auto tell_if_shorted = [&](Unknown end, const char* g, const char* c, const auto&... sizes) {
            if (end != bulk || !b.wants_outputs()) return;
            const auto [law, depletion] = junction(p.t, true, density, sizes...);
            b.output(g, law.is * law.per_volt);
            b.output(c, depletion.layers[0].cj + depletion.layers[1].cj);
        };
        tell_if_shorted(drain, "gbd", "cbd", ad, pd, cbd);
        tell_if_shorted(source, "gbs", "cbs", as, ps, cbs);
        b.element<MosfetKernel<Channel, Charges>>(
            {source, drain, gate, bulk},
            {p.polarity, option("gmin"), off ? 1.0 : 0.0, *slopes == "spice" ? 1.0 : 0.0, p.body, channel,
             junction(p.t, drain != bulk, density, ad, pd, cbd),
             junction(p.t, source != bulk, density, as, ps, cbs), p.cox * p.width * p.length, noise(p)});
    }

    [[nodiscard]] bool has_junction_charge() const { return cbd > 0 || cbs > 0 || cj > 0 || cjsw > 0; }

    Parameter<std::string_view> polarity = text("polarity", "n", "type of the channel").words("n p");
    Parameter<std::string_view> slopes =
        text("slopes", "spice", "small-signal conductances: as SPICE approximates them, or exact")
            .words("spice exact");
    Number l = real("l", 100e-6, "m", "drawn length").above(0);
    Number w = real("w", 100e-6, "m", "drawn width").above(0);
    Number ad = real("ad", 0, "m^2", "area of the drain").at_least(0);
    Number as = real("as", 0, "m^2", "area of the source").at_least(0);
    Number pd = real("pd", 0, "m", "perimeter of the drain").at_least(0);
    Number ps = real("ps", 0, "m", "perimeter of the source").at_least(0);
    Number nrd = real("nrd", 1, "", "squares of drain diffusion").at_least(0);
    Number nrs = real("nrs", 1, "", "squares of source diffusion").at_least(0);
    Parameter<Numbers> ic = numbers("ic", "voltages at the start, under uic").words("vds vgs vbs");

    Number vto = real("vto", 0, "V", "threshold at zero bias; else from nsub, or 0").derived().alias("vt0");
    Number delvto = real("delvto", 0, "V", "shift of the threshold").alias("delvt0");
    Number kp =
        real("kp", 0, "A/V^2", "transconductance; else from uo and tox, or 2e-5").at_least(0).derived();
    Number gamma = real("gamma", 0, "V^0.5", "body effect; else from nsub, or 0").at_least(0).derived();
    Number phi = real("phi", 0, "V", "surface potential; else from nsub, or 0.6").above(0).derived();
    Number tox =
        real("tox", 0, "m", "oxide thickness; else none at level 1, 1e-7 above").at_least(0).derived();
    Number uo = real("uo", 600, "cm^2/Vs", "surface mobility").above(0).alias("u0");
    Number nsub = real("nsub", 0, "1/cm^3", "substrate doping").at_least(0);
    Number nss = real("nss", 0, "1/cm^2", "surface state density");
    Number tpg = real("tpg", 1, "", "gate: 1 doped unlike the substrate, -1 like it, 0 metal").between(-1, 1);
    Number ld = real("ld", 0, "m", "lateral diffusion at each end");
    Number wd = real("wd", 0, "m", "narrowing at each side");
    Number xl = real("xl", 0, "m", "error of the mask in length");
    Number xw = real("xw", 0, "m", "error of the mask in width");

    Number rd = real("rd", 0, "ohm", "drain resistance; else rsh nrd").at_least(0).derived();
    Number rs = real("rs", 0, "ohm", "source resistance; else rsh nrs").at_least(0).derived();
    Number rsh = real("rsh", 0, "ohm", "sheet resistance of the diffusions").at_least(0);
    Number cgso = real("cgso", 0, "F/m", "gate-source overlap for each width").at_least(0);
    Number cgdo = real("cgdo", 0, "F/m", "gate-drain overlap for each width").at_least(0);
    Number cgbo = real("cgbo", 0, "F/m", "gate-bulk overlap for each length").at_least(0);
    Number is = real("is", 1e-14, "A", "saturation current of a bulk junction").at_least(0);
    Number js = real("js", 0, "A/m^2", "the same by area, where ad and as are given").at_least(0);
    Number cbd = real("cbd", 0, "F", "bulk-drain capacitance; else cj ad").at_least(0).derived();
    Number cbs = real("cbs", 0, "F", "bulk-source capacitance; else cj as").at_least(0).derived();
    Number cj = real("cj", 0, "F/m^2", "capacitance of a junction's bottom").at_least(0);
    Number mj = real("mj", 0.5, "", "grading coefficient of the bottom").at_least(0);
    Number cjsw = real("cjsw", 0, "F/m", "capacitance of a junction's sidewall").at_least(0);
    Number pb = real("pb", 0.8, "V", "junction potential").above(0);
    Number fc = real("fc", 0.5, "", "share of pb beyond which capacitance is linear").between(0, 0.9999);
    Number mjsw =
        real("mjsw", 0, "", "grading of the sidewall; else 0.5 at level 1, 0.33 above").at_least(0).derived();
    Parameter<int> nlev =
        integer("nlev", -1, "noise model: -1 for SPICE3's; a SPICE card implies 2").between(-1, 3);
    Number gdsnoi = real("gdsnoi", 1, "", "factor on the channel's thermal noise at nlev 3").at_least(0);
    double default_mjsw = 0.33;
    bool resistances = lacks({"rg", "rb", "rds"}, "further resistances");
    bool junctions =
        lacks({"n", "tt", "jssw", "pbsw", "php", "acm", "hdif", "ldif"}, "other junction models");
    bool charges = lacks({"xqc", "capop"}, "other models of gate charge");

private:
    [[nodiscard]] MosfetNoise<double> noise(const MosfetProcess& p) const {
        const double cox = p.cox > 0 ? p.cox : oxide_permittivity / 1e-7, gate = cox * p.width * p.length;
        switch (nlev) {
        case -1: return {.of_current = {kf / (gate * cox), af}};
        case 0: return {.of_current = {kf / (cox * p.length * p.length), af}};
        case 1: return {.of_current = {kf / gate, af}};
        case 2: return {.at_gate = kf / gate, .exponent = af};
        default: return {.at_gate = kf / gate, .exponent = af, .of_gm = 0, .of_overdrive = gdsnoi * p.beta};
        }
    }

    [[nodiscard]] Body<double> body(const MosfetProcess& p, double intrinsic) const {
        const double gap = Temperature::band_gap(p.t.nominal);
        double surface = phi.given_or(0.6), effect = gamma, threshold = p.polarity * vto;
        if (p.doping > 0) {
            if (!phi.given())
                surface = std::max(0.1, 2 * Temperature::thermal_voltage(p.t.nominal) *
                                            std::log(p.doping / intrinsic));
            if (!gamma.given())
                effect = std::sqrt(2 * silicon_permittivity * elementary_charge * p.doping) / p.cox;
            // The gate's work function, from the middle of silicon's band gap.
            const double gate = tpg == 0 ? -0.05 - gap / 2 : -p.polarity * tpg * gap / 2;
            const double flat_band =
                p.polarity * (gate - nss * 1e4 * elementary_charge / p.cox) - surface / 2;
            if (!vto.given()) threshold = flat_band + surface + effect * std::sqrt(surface);
        }
        const double warm = std::max(p.t.potential(surface), 0.01);
        const double drift = (p.polarity * (gap - Temperature::band_gap(p.t.kelvin)) + warm - surface) / 2;
        const double vbi = threshold + p.polarity * delvto - effect * std::sqrt(surface) + drift;
        return {vbi, effect, warm, std::sqrt(warm), 1 / warm, p.t.vt()};
    }

    /// One that is shorted is left empty, and so costs nothing.
    [[nodiscard]] BulkJunction<double> junction(const Temperature& t, bool present, double density,
                                                double bottom, double perimeter, const Number& whole) const {
        if (!present) return {Exponential<double>::of(0, t.vt()), Depletion<double, 2>::of({}, pb, fc, t)};
        const double warming = Temperature::band_gap(t.nominal) / Temperature::thermal_voltage(t.nominal) -
                               Temperature::band_gap(t.kelvin) / t.vt();
        const double saturation = (density > 0 ? density * bottom : *is) * std::exp(warming);
        const Grading side{cjsw * perimeter, mjsw.given_or(default_mjsw)};
        return {Exponential<double>::of(saturation, t.vt()),
                Depletion<double, 2>::of({Grading{whole.given_or(cj * bottom), mj}, side}, pb, fc, t)};
    }
};

} // namespace stampede
