#include <stampede/draft/devices/fet.hpp>

using namespace stampede;

struct JunctionFet {
    static constexpr int unknowns = 3;
    static constexpr Node<0> source{};
    static constexpr Node<1> drain{};
    static constexpr Node<2> gate{};

    template <class Real>
    struct Constants {
        Real polarity, gmin, off, vt;
        Real threshold, quadratic, cubic, lambda;
        Exponential<Real> diffusion, recombination;
        Depletion<Real> at_source, at_drain;
        Flicker<Real> flicker;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        GateBias<Real> at = tangent_point(s, c);
        if (s.holding()) at = at.held(min(c.threshold, 0.0), c.off);
        const auto vgs = c.polarity * s.voltage_at(0, gate, source, c.polarity * at.vgs);
        const auto vgd = c.polarity * s.voltage_at(1, gate, drain, c.polarity * (at.vgs - at.vds));
        const Real igs = stamp_junction(s, source, c, c.at_source, vgs, "ggs", "cgs");
        const Real igd = stamp_junction(s, drain, c, c.at_drain, vgd, "ggd", "cgd");

        // The square law, with the doping tail of Parker and Skellern, as a difference between the two ends.
        const auto flow = [&](const auto& v) {
            const auto open = max(v - c.threshold, 0.0);
            return square(open) * (c.quadratic + c.cubic * open);
        };
        const auto id = c.polarity * (flow(vgs) - flow(vgd)) * (1.0 + c.lambda * abs(vgs - vgd));
        s.current(drain, source, id);
        s.noise("id", drain, source,
                channel_noise(c.vt, s.slope(id, gate, source) + s.slope(id, gate, drain)));
        s.noise("flicker", drain, source, 0.0, c.flicker.of_current(id));

        // As in SPICE, all have the signs of an n-channel device.
        s.output("id", c.polarity * id - igd);
        s.output("is", -c.polarity * id - igs);
        s.output("ig", igs + igd);
        s.output("igd", igd);
        s.output("vgs", vgs);
        s.output("vgd", vgd);
        s.output("vds", vgs - vgd);
        s.output("vth", c.threshold);
        s.output("vdsat", max(max(vgs, vgd) - c.threshold, 0.0));
        s.output("gm", s.slope(id, gate, source) + s.slope(id, gate, drain));
        s.output("gds", -s.slope(id, gate, drain));
    }

private:
    template <class Real>
    static GateBias<Real> tangent_point(auto& s, const Constants<Real>& c) {
        const GateBias<Real> asked{c.polarity * s.across(gate, source), c.polarity * s.across(drain, source)};
        if (!s.limiting()) return asked;
        if (s.starting()) return {min(GateBias<Real>::start(c.threshold, c.off).vgs, 0.0), 0.0};
        const Real last_vgs = c.polarity * s.last_tangent(0), last_vgd = c.polarity * s.last_tangent(1);
        const GateBias<Real> near = asked.limit({last_vgs, last_vgs - last_vgd}, c.threshold);
        const Real vgs = c.diffusion.limit(near.vgs, last_vgs);
        return {vgs, vgs - c.diffusion.limit(near.vgs - near.vds, last_vgd)};
    }

    /// Returns its forward current.
    template <class Real>
    static Real stamp_junction(auto& s, auto end, const Constants<Real>& c, const Depletion<Real>& depletion,
                               const auto& v, const char* conductance, const char* capacitance) {
        const auto recombination = [&] { return depletion.width(v) * c.recombination.plain_current(v); };
        const auto i = c.diffusion.current(v) + when(c.recombination.is > 0.0, recombination, 0.0);
        const auto whole = c.polarity * (i + c.gmin * v), stored = c.polarity * depletion.charge(v);
        s.current(gate, end, whole);
        s.charge(gate, end, stored);
        s.noise("ig", gate, end, shot_noise(i));
        s.output(conductance, s.slope(whole, gate, end));
        s.output(capacitance, s.slope(stored, gate, end));
        return c.polarity * value(whole);
    }
};

class Jfet final : public ISemiconductor {
public:
    static constexpr About about{"jfet", "Junction field-effect transistor"};
    static constexpr const char* terminals = "drain gate source";
    static constexpr SpiceForm spice[] = {{"j", "njf", 1, "area"},
                                          {"j", "pjf", 1, "area", nullptr, "polarity=p"}};
    static constexpr const char* example = "J1 d g s n\n"
                                           "J2 d g s p\n"
                                           ".model n njf lambda=0.02 b=0.8 cgs=2p cgd=1p isr=1p\n"
                                           ".model p pjf vto=-1 cgs=2p m=0.33";
    static constexpr stampede_output outputs[] = {
        {"id", "A", "drain current", STAMPEDE_LISTED | STAMPEDE_SAVED_CURRENT, 1},
        {"ig", "A", "gate current", STAMPEDE_LISTED | STAMPEDE_SAVED_CURRENT, 2},
        {"is", "A", "source current", STAMPEDE_SAVED_CURRENT, 3},
        {"igd", "A", "current of the drain's junction, without that of its charge"},
        {"vgs", "V", "gate to inner source", STAMPEDE_LISTED},
        {"vgd", "V", "gate to inner drain"},
        {"vds", "V", "inner drain to inner source", STAMPEDE_LISTED},
        {"vth", "V", "pinch-off voltage", STAMPEDE_LISTED},
        {"vdsat", "V", "where the current saturates", STAMPEDE_LISTED},
        {"gm", "S", "transconductance", STAMPEDE_LISTED},
        {"gds", "S", "output conductance", STAMPEDE_LISTED},
        {"ggs", "S", "conductance of the source's junction"},
        {"ggd", "S", "conductance of the drain's junction"},
        {"cgs", "F", "gate to source", STAMPEDE_LISTED},
        {"cgd", "F", "gate to drain", STAMPEDE_LISTED}};

    void build(Builder& b) override {
        const Temperature t = temperature(b);
        const double threshold = vto + vtotc.given_or(-tcv) * t.rise();
        const double drift = betatce.given() ? std::pow(1.01, betatce * t.rise()) : std::pow(t.ratio(), bex);
        const double gain = area * beta * drift;
        const auto law = [&](double current, double emission) {
            return Exponential<double>::of(area * current * t.saturation(eg, xti, emission),
                                           emission * t.vt());
        };
        const Unknown drain = b.behind(b.terminal(0), rd / area, "rd", t.kelvin);
        const Unknown source = b.behind(b.terminal(2), rs / area, "rs", t.kelvin);
        b.element<JunctionFet>({source, drain, b.terminal(1)},
                               {*polarity == "p" ? -1.0 : 1.0,
                                option("gmin"),
                                off ? 1.0 : 0.0,
                                t.vt(),
                                threshold,
                                gain * tail,
                                tail == 1 ? 0 : gain * (1 - tail) / (pb - vto),
                                lambda,
                                law(is, n),
                                law(isr, nr),
                                Depletion<double>::of(area * cgs, m, pb, fc, t),
                                Depletion<double>::of(area * cgd, m, pb, fc, t),
                                {kf, af}});
        for (const char* current : {"id", "ig", "is"}) b.output_sign(current, *polarity == "p" ? -1 : 1);
        start_at(b, ic, {b.terminal(0), b.terminal(1)}, b.terminal(2));
    }

private:
    Parameter<std::string_view> polarity = text("polarity", "n", "type of the channel").words("n p");
    Number area = real("area", 1, "", "number of unit devices in parallel").above(0);
    Parameter<Numbers> ic = numbers("ic", "voltages at the start, under uic").words("vds vgs");
    Number vto = real("vto", -2, "V", "threshold; negative for depletion at either polarity").alias("vt0");
    Number beta = real("beta", 1e-4, "A/V^2", "transconductance").at_least(0);
    Number lambda = real("lambda", 0, "1/V", "channel-length modulation");
    Number tail = real("b", 1, "", "doping tail");
    Number rd = real("rd", 0, "ohm", "drain resistance").at_least(0);
    Number rs = real("rs", 0, "ohm", "source resistance").at_least(0);
    Number is = real("is", 1e-14, "A", "saturation current of the gate").at_least(0);
    Number n = real("n", 1, "", "emission coefficient").above(0);
    Number isr = real("isr", 0, "A", "recombination current of the gate").at_least(0);
    Number nr = real("nr", 2, "", "emission coefficient of isr").above(0);
    Number cgs = real("cgs", 0, "F", "gate-source capacitance at zero bias").at_least(0);
    Number cgd = real("cgd", 0, "F", "gate-drain capacitance at zero bias").at_least(0);
    Number pb = real("pb", 1, "V", "junction potential").above(0);
    Number m = real("m", 0.5, "", "grading coefficient").at_least(0).alias("mj");
    Number fc = real("fc", 0.5, "", "share of pb beyond which capacitance is linear").between(0, 0.9999);
    Number eg = real("eg", 1.11, "eV", "activation energy");
    Number xti = real("xti", 0, "", "temperature exponent of is");
    Number tcv = real("tcv", 0, "V/K", "fall of vto with temperature");
    Number vtotc = real("vtotc", 0, "V/K", "rise of vto with temperature, in place of tcv").derived();
    Number bex = real("bex", 0, "", "temperature exponent of beta");
    Number betatce = real("betatce", 0, "%/K", "growth of beta with temperature, in place of bex").derived();
    bool ionisation = lacks({"alpha", "vk"}, "impact ionisation");
    bool noise = lacks({"nlev", "gdsnoi"}, "other noise models");
};

STAMPEDE_PLUGIN(Jfet)
