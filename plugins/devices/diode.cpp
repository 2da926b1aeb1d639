#include <stampede/draft/devices/semiconductor.hpp>

using namespace stampede;

template <class Real>
struct DiodeConstants {
    Exponential<Real> diffusion, recombination;
    Breakdown<Real> breakdown;
    Depletion<Real> depletion;
    Flicker<Real> flicker;
    Real per_ikf, tt, gmin, start, off;
};

/// A sharp junction, of a small n, turns off within a change of voltage that the core counts as none.
template <bool StoresCharge, bool Sharp = false>
struct Junction {
    static constexpr int unknowns = 2;
    static constexpr bool bypass = !Sharp, sharp = Sharp;
    static constexpr Node<0> anode{};
    static constexpr Node<1> cathode{};
    template <class Real>
    using Constants = DiodeConstants<Real>;

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        if constexpr (Sharp) s.unsettled(junction_has_moved(s, anode, cathode, c.diffusion, c.breakdown));
        const auto v = junction_voltage(s, anode, cathode, c.diffusion, c.breakdown, c.start, c.off);
        const auto recombination = [&] { return c.depletion.width(v) * c.recombination.plain_current(v); };
        const auto low = c.diffusion.current(v) + when(c.recombination.is > 0.0, recombination, 0.0);
        const auto high = [&] { return low / (1.0 + sqrt(low * c.per_ikf)); };
        const auto i = when(low * c.per_ikf > 1e-30, high, low) + c.breakdown.current(v);

        s.current(anode, cathode, i + c.gmin * v);
        if constexpr (StoresCharge) {
            const auto stored = c.depletion.charge(v) + c.tt * i;
            s.charge(anode, cathode, stored);
            s.output("cd", s.slope(stored, anode, cathode));
            s.output("charge", stored);
        }
        s.output("id", i + c.gmin * v);
        s.output("vd", v);
        s.output("gd", s.slope(i, anode, cathode) + c.gmin);
        s.noise("id", anode, cathode, shot_noise(i));
        s.noise("flicker", anode, cathode, 0.0, c.flicker.of_current(i));
    }
};

class Diode final : public ISemiconductor {
public:
    static constexpr About about{"diode", "Junction diode, with stored charge and breakdown"};
    static constexpr const char* terminals = "anode cathode";
    static constexpr SpiceForm spice[] = {{"d", "d", 1, "area"}, {"d", "d", 3, "area"}};
    static constexpr const char* example =
        "D1 a b d\n.model d d isr=1n ikf=1 bv=5 cjo=2p m=0.3\nD2 a b e\n.model e d";
    static constexpr stampede_output outputs[] = {{"id", "A", "current", STAMPEDE_SAVED_CURRENT, 1},
                                                  {"vd", "V", "voltage across the junction, behind rs"},
                                                  {"gd", "S", "conductance of the junction"},
                                                  {"cd", "F", "capacitance of depletion and diffusion"},
                                                  {"charge", "C", "stored charge", 0, 0, "qd"}};

    void build(Builder& b) override {
        const Temperature t = temperature(b);
        const double area = size();
        const double knee = std::abs(ibv) * (level == geometric ? area : 1);
        const double saturation = area * is * t.saturation(eg, xti, n);
        const double blocking = bv == 0 ? infinity : std::abs(bv) * t.polynomial(tbv1, tbv2) - tcv * t.rise();
        const auto diffusion = Exponential<double>::of(saturation, n * t.vt());
        const DiodeConstants<double> constants{
            diffusion,
            Exponential<double>::of(area * isr * t.saturation(eg, xti, nr), nr * t.vt()),
            Breakdown<double>::of(saturation, nbv.given_or(n) * t.vt(), t.vt(), blocking, knee),
            Depletion<double>::of(area * cjo, m, vj, fc, t),
            {kf, af},
            reciprocal(area * ikf * t.polynomial(tikf)),
            tt,
            option("gmin"),
            off ? 0 : diffusion.critical,
            off ? 1.0 : 0.0};

        const Unknown anode = b.behind(b.terminal(0), rs * t.polynomial(trs1, trs2) / area, "rs", t.kelvin);
        if (std::min(*n, nbv.given_or(n)) < 0.5)
            b.element<Junction<true, true>>({anode, b.terminal(1)}, constants);
        else if (cjo > 0 || tt > 0)
            b.element<Junction<true>>({anode, b.terminal(1)}, constants);
        else
            b.element<Junction<false>>({anode, b.terminal(1)}, constants);
        if (ic.given()) b.initial(anode, b.terminal(1), ic);
    }

private:
    /// The level whose parameters are all densities.
    static constexpr int geometric = 3;

    [[nodiscard]] double size() const {
        if (level == 2) throw Refusal("level 2, the Fowler-Nordheim diode, is not supported");
        if (!w.given() && !l.given()) return units;
        if (level != geometric || !w.given() || !l.given())
            throw Refusal("w and l go together, and belong to level 3");
        return w * l;
    }

    Number units = real("area", 1, "", "number of unit devices in parallel").above(0);
    Number ic = real("ic", 0, "V", "junction voltage at the start, under uic").derived();
    Number is = real("is", 1e-14, "A", "saturation current").at_least(0).alias("js");
    Number n = real("n", 1, "", "emission coefficient").above(0);
    Number rs = real("rs", 0, "ohm", "series resistance").at_least(0);
    Number isr = real("isr", 0, "A", "recombination current").at_least(0);
    Number nr = real("nr", 2, "", "emission coefficient of isr").above(0);
    Number ikf = real("ikf", 0, "A", "knee of high injection; 0 for none").at_least(0).alias("ik");
    Number bv = real("bv", 0, "V", "breakdown voltage; 0 for none").alias("vb");
    Number ibv = real("ibv", 1e-3, "A", "current at bv").alias("ib");
    Number nbv = real("nbv", 1, "", "emission coefficient of breakdown; by default n").above(0).derived();
    Number cjo = real("cjo", 0, "F", "capacitance at zero bias").at_least(0).alias("cj0 cj");
    Number vj = real("vj", 1, "V", "junction potential").above(0).alias("pb");
    Number m = real("m", 0.5, "", "grading coefficient").at_least(0).alias("mj");
    Number fc = real("fc", 0.5, "", "share of vj beyond which capacitance is linear").between(0, 0.9999);
    Number tt = real("tt", 0, "s", "transit time").at_least(0);
    Number eg = real("eg", 1.11, "eV", "activation energy");
    Number xti = real("xti", 3, "", "temperature exponent of is");
    Number tikf = real("tikf", 0, "1/K", "temperature coefficient of ikf");
    Number trs1 = real("trs1", 0, "1/K", "temperature coefficient of rs").alias("trs");
    Number trs2 = real("trs2", 0, "1/K^2", "quadratic temperature coefficient of rs");
    Number tbv1 = real("tbv1", 0, "1/K", "temperature coefficient of bv");
    Number tbv2 = real("tbv2", 0, "1/K^2", "quadratic temperature coefficient of bv");
    Number tcv = real("tcv", 0, "V/K", "fall of bv with temperature");
    Parameter<int> level = integer("level", 1, "1, or 3 where ibv grows with the area too").between(1, 3);
    Number w = real("w", 0, "m", "width at level 3; w l then replaces area").above(0).derived();
    Number l = real("l", 0, "m", "length at level 3").above(0).derived();
    bool layout = lacks({"xw", "lm", "wm", "xm", "xom", "lp", "wp", "xp", "xoi"},
                        "mask errors, and wiring's capacitance");
    bool sidewall = lacks({"pj", "jsw", "cjsw", "cjp", "php", "mjsw", "fcs", "ns"}, "sidewall junction");
    bool reverse = lacks({"ikr", "ibvl", "nbvl", "jtun", "ntun"}, "further reverse currents");
    bool drift =
        lacks({"tlev", "tlevc", "cta", "tpb", "tm1", "tm2", "ttt1", "ttt2"}, "other temperature laws");
};

STAMPEDE_PLUGIN(Diode)
