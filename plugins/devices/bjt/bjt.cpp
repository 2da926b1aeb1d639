#include "gummel_poon.hpp"

using namespace stampede;

class Bjt final : public ISemiconductor {
public:
    static constexpr About about{"bjt", "Bipolar transistor, by Gummel and Poon"};
    static constexpr const char* terminals = "collector base emitter substrate";
    static constexpr uint32_t optional_terminals = 1;
    static constexpr SpiceForm spice[] = {{"q", "npn", 1, "area"},
                                          {"q", "pnp", 1, "area", nullptr, "polarity=p"},
                                          {"q", "lpnp", 1, "area", nullptr, "polarity=p subs=-1"}};
    static constexpr const char* example =
        "Q1 c b e plain\n"
        "Q2 c b e charged\n"
        "Q3 c b e complete\n"
        ".model plain npn vaf=80 ikf=10m ise=1f\n"
        ".model charged pnp cje=1p cjc=1p tf=1n tr=9n xtf=2 itf=0.1 vtf=3\n"
        "+ ikf=10m nkf=0.7 xcjc=0.5 cjs=1p mjs=0.3 iss=1f\n"
        ".model complete npn rb=100 rbm=10 irb=1m tf=1n ptf=30 var=20";
    static constexpr stampede_output outputs[] = {
        {"ic", "A", "collector current", STAMPEDE_LISTED | STAMPEDE_SAVED_CURRENT, 1},
        {"ib", "A", "base current", STAMPEDE_LISTED | STAMPEDE_SAVED_CURRENT, 2},
        {"ie", "A", "emitter current", STAMPEDE_SAVED_CURRENT, 3},
        {"is", "A", "substrate current", 0, 4},
        {"vbe", "V", "inner base to inner emitter", STAMPEDE_LISTED},
        {"vbc", "V", "inner base to inner collector"},
        {"vce", "V", "inner collector to inner emitter", STAMPEDE_LISTED},
        {"beta", nullptr, "ic / ib, without the currents of charges", STAMPEDE_LISTED, 0, "betadc"},
        {"gm", "S", "transconductance", STAMPEDE_LISTED},
        {"gpi", "S", "conductance from base to emitter", STAMPEDE_LISTED},
        {"gmu", "S", "conductance from base to collector"},
        {"go", "S", "output conductance", STAMPEDE_LISTED},
        {"gx", "S", "1 / the base resistance, or 0 if there is none"},
        {"cpi", "F", "inner base to emitter", STAMPEDE_LISTED},
        {"cmu", "F", "inner base to collector", STAMPEDE_LISTED},
        {"cbx", "F", "outer base to collector"},
        {"csub", "F", "capacitance to the substrate", 0, 0, "ccs"}};

    void build(Builder& b) override {
        const Temperature t = temperature(b);
        const double base_resistance = rb * t.polynomial(trb1, trb2) / area;
        const double least_resistance = rbm.given_or(rb) * t.polynomial(trm1, trm2) / area;
        const bool modulated = rb > 0 && least_resistance != base_resistance;
        const Unknown collector =
            b.behind(b.terminal(0), rc * t.polynomial(trc1, trc2) / area, "rc", t.kelvin);
        const Unknown base =
            modulated ? b.inner_node("rb") : b.behind(b.terminal(1), base_resistance, "rb", t.kelvin);
        const Unknown emitter = b.behind(b.terminal(2), re * t.polynomial(tre1, tre2) / area, "re", t.kelvin);

        if (!modulated) b.output("gx", reciprocal(base_resistance));

        BipolarConstants<double> c = constants(t);
        if (modulated) {
            c.rbm = least_resistance;
            c.rb_excess = base_resistance - c.rbm;
            c.per_irb = reciprocal(irb * area);
            c.vt = t.vt();
        }
        if (ptf * tf > 0)
            b.element<GummelPoon<Bipolar::complete>>({emitter, collector, base, b.terminal(1),
                                                      STAMPEDE_GROUND,
                                                      add_excess_phase(b, collector, emitter)},
                                                     c);
        else if (modulated)
            b.element<GummelPoon<Bipolar::complete>>(
                {emitter, collector, base, b.terminal(1), collector, emitter}, c);
        else if (cje > 0 || cjc > 0 || tf > 0 || tr > 0)
            b.element<GummelPoon<Bipolar::charged>>({emitter, collector, base}, c);
        else
            b.element<GummelPoon<Bipolar::resistive>>({emitter, collector, base}, c);

        add_outer_capacitance(b, t, collector);
        add_substrate(b, t, vertical() ? collector : base);
        start_at(b, ic, {b.terminal(1), b.terminal(0)}, b.terminal(2));
    }

private:
    [[nodiscard]] double sign() const { return *polarity == "p" ? -1 : 1; }
    [[nodiscard]] bool vertical() const { return subs.given_or(sign()) > 0; }
    [[nodiscard]] double collector_area() const { return (vertical() ? areab : areac).given_or(area); }

    [[nodiscard]] BipolarConstants<double> constants(const Temperature& t) const {
        const double gain = std::pow(t.ratio(), xtb), saturation = area * is * t.saturation(eg, xti);
        const auto leakage = [&](double current, double n) {
            return Exponential<double>::of(current * t.saturation(eg, xti, n) / gain, n * t.vt());
        };
        const auto forward = Exponential<double>::of(saturation, nf * t.vt());
        return {.polarity = sign(),
                .gmin = option("gmin"),
                .start = off ? 0 : forward.critical,
                .off = off ? 1.0 : 0.0,
                .nk = nk,
                .spice_slopes = *slopes == "spice" ? 1.0 : 0.0,
                .emitter = {forward, leakage(area * ise.given_or(c2 * is), ne),
                            Depletion<double>::of(area * cje, mje, vje, knee(), t), 1 / (bf * gain),
                            reciprocal(var), reciprocal(area * ikf), tf},
                .collector = {Exponential<double>::of(saturation, nr * t.vt()),
                              leakage(collector_area() * isc.given_or(c4 * is), nc),
                              Depletion<double>::of(collector_area() * cjc * xcjc, mjc, vjc, knee(), t),
                              1 / (br * gain), reciprocal(vaf), reciprocal(area * ikr), tr},
                .xtf = xtf,
                .itf = area * itf,
                .per_vtf = reciprocal(1.44 * vtf),
                .flicker = {kf, af}};
    }
    [[nodiscard]] double knee() const { return std::min(*fc, 0.9999); }

    /// Weil and McNamee's Bessel filter, 1 / (1 + s td + (s td)^2 / 3), delays the forward current by td:
    /// td lead' + lag = i, and (td / 3) lag' + lag = lead. Returns the row that takes i.
    Unknown add_excess_phase(Builder& b, Unknown collector, Unknown emitter) const {
        const double delay = tf * ptf * std::numbers::pi / 180;
        const Unknown lead = b.inner_current("lead"), lag = b.inner_current("lag");
        b.linear(lead, lead, 0, delay);
        b.linear(lead, lag, 1);
        b.linear(lag, lag, 1, delay / 3);
        b.linear(lag, lead, -1);
        b.transfer(collector, emitter, lag, STAMPEDE_GROUND, 1);
        return lead;
    }

    /// The part of the collector's junction that lies outside the base resistance.
    void add_outer_capacitance(Builder& b, const Temperature& t, Unknown collector) const {
        const auto depletion =
            Depletion<double>::of(collector_area() * cjc * (1 - xcjc), mjc, vjc, knee(), t);
        add_junction(b, sign() > 0, b.terminal(1), collector, Exponential<double>::of(0, t.vt()), depletion,
                     "cbx");
    }

    void add_substrate(Builder& b, const Temperature& t, Unknown tub) const {
        const double size = (vertical() ? areac : areab).given_or(area);
        b.conductance(b.terminal(3), tub, option("gmin"));
        add_junction(b, vertical() == (sign() > 0), b.terminal(3), tub,
                     Exponential<double>::of(area * iss * t.saturation(eg, xti), ns * t.vt()),
                     Depletion<double>::of(size * cjs, mjs, vjs, 0, t), "csub");
        if (iss == 0) return;
        const double inward = vertical() ? sign() : -sign();
        b.output_from("is", "junction current", inward);
        b.output_from(vertical() ? "ic" : "ib", "junction current", -inward);
    }

    static void add_junction(Builder& b, bool outer_is_p, Unknown outer, Unknown inner,
                             const Exponential<double>& law, const Depletion<double>& depletion,
                             const char* capacitance) {
        const auto& layer = depletion.layers[0];
        if (law.is == 0 && layer.cj * layer.m == 0) {
            b.capacitance(outer, inner, layer.cj);
            return b.output(capacitance, layer.cj);
        }
        b.element<ParasiticDiode>({outer_is_p ? outer : inner, outer_is_p ? inner : outer},
                                  {law, Breakdown<double>::none(), depletion, 0, 0});
        b.output_from(capacitance, "junction capacitance");
    }

    Parameter<std::string_view> polarity = text("polarity", "n", "n for npn, p for pnp").words("n p");
    Number subs = real("subs", 0, "", "1 if vertical, as an npn is; -1 if lateral, as a pnp is")
                      .between(-1, 1)
                      .derived();
    Parameter<std::string_view> slopes =
        text("slopes", "spice", "small-signal conductances: as SPICE approximates them, or exact")
            .words("spice exact");
    Number area = real("area", 1, "", "number of unit devices in parallel").above(0);
    Number areab = real("areab", 1, "", "area of the base; by default area").above(0).derived();
    Number areac = real("areac", 1, "", "area of the collector; by default area").above(0).derived();
    Parameter<Numbers> ic = numbers("ic", "voltages at the start, under uic").words("vbe vce");

    Number is = real("is", 1e-16, "A", "transport saturation current").at_least(0);
    Number bf = real("bf", 100, "", "ideal forward gain").above(0);
    Number nf = real("nf", 1, "", "forward emission coefficient").above(0);
    Number vaf = real("vaf", 0, "V", "forward Early voltage; 0 for none").at_least(0).alias("va");
    Number ikf = real("ikf", 0, "A", "forward knee current; 0 for none").at_least(0).alias("ik");
    Number nk = real("nkf", 0.5, "", "exponent of high injection").above(0).alias("nk");
    Number ise = real("ise", 0, "A", "base-emitter leakage current").at_least(0);
    Number c2 = real("c2", 0, "", "ise as a multiple of is").at_least(0);
    Number ne = real("ne", 1.5, "", "emission coefficient of ise").above(0);
    Number br = real("br", 1, "", "ideal reverse gain").above(0);
    Number nr = real("nr", 1, "", "reverse emission coefficient").above(0);
    Number var = real("var", 0, "V", "reverse Early voltage; 0 for none").at_least(0).alias("vb");
    Number ikr = real("ikr", 0, "A", "reverse knee current; 0 for none").at_least(0);
    Number isc = real("isc", 0, "A", "base-collector leakage current").at_least(0);
    Number c4 = real("c4", 0, "", "isc as a multiple of is").at_least(0);
    Number nc = real("nc", 2, "", "emission coefficient of isc").above(0);
    Number iss = real("iss", 0, "A", "saturation current of the substrate").at_least(0);
    Number ns = real("ns", 1, "", "emission coefficient of iss").above(0);

    Number rb = real("rb", 0, "ohm", "base resistance at zero bias").at_least(0);
    Number rbm =
        real("rbm", 0, "ohm", "base resistance at high current; by default rb").at_least(0).derived();
    Number irb = real("irb", 0, "A", "base current at which it is halfway; 0 for none").at_least(0);
    Number re = real("re", 0, "ohm", "emitter resistance").at_least(0);
    Number rc = real("rc", 0, "ohm", "collector resistance").at_least(0);

    Number cje = real("cje", 0, "F", "base-emitter capacitance at zero bias").at_least(0);
    Number vje = real("vje", 0.75, "V", "base-emitter potential").above(0).alias("pe");
    Number mje = real("mje", 0.33, "", "base-emitter grading coefficient").at_least(0).alias("me");
    Number cjc = real("cjc", 0, "F", "base-collector capacitance at zero bias").at_least(0);
    Number vjc = real("vjc", 0.75, "V", "base-collector potential").above(0).alias("pc");
    Number mjc = real("mjc", 0.33, "", "base-collector grading coefficient").at_least(0).alias("mc");
    Number xcjc = real("xcjc", 1, "", "share of cjc at the inner base").between(0, 1);
    Number cjs = real("cjs", 0, "F", "substrate capacitance at zero bias").at_least(0).alias("ccs csub");
    Number vjs = real("vjs", 0.75, "V", "substrate potential").above(0).alias("ps");
    Number mjs = real("mjs", 0, "", "substrate grading coefficient").at_least(0).alias("ms");
    Number fc = real("fc", 0.5, "", "share of a potential beyond which capacitance is linear").between(0, 1);
    Number tf = real("tf", 0, "s", "forward transit time").at_least(0);
    Number xtf = real("xtf", 0, "", "growth of tf with bias").at_least(0);
    Number vtf = real("vtf", 0, "V", "scale of that growth in vbc; 0 for none").at_least(0);
    Number itf = real("itf", 0, "A", "scale of that growth in current").at_least(0);
    Number ptf = real("ptf", 0, "deg", "excess phase at 1 / (2 pi tf)").at_least(0);
    Number tr = real("tr", 0, "s", "reverse transit time").at_least(0);

    Number eg = real("eg", 1.11, "eV", "activation energy");
    Number xti = real("xti", 3, "", "temperature exponent of is").alias("pt");
    Number xtb = real("xtb", 0, "", "temperature exponent of the gains");
    Number trb1 = real("trb1", 0, "1/K", "temperature coefficient of rb").alias("trb");
    Number trb2 = real("trb2", 0, "1/K^2", "quadratic temperature coefficient of rb");
    Number trm1 = real("trm1", 0, "1/K", "temperature coefficient of rbm");
    Number trm2 = real("trm2", 0, "1/K^2", "quadratic temperature coefficient of rbm");
    Number tre1 = real("tre1", 0, "1/K", "temperature coefficient of re").alias("tre");
    Number tre2 = real("tre2", 0, "1/K^2", "quadratic temperature coefficient of re");
    Number trc1 = real("trc1", 0, "1/K", "temperature coefficient of rc").alias("trc");
    Number trc2 = real("trc2", 0, "1/K^2", "quadratic temperature coefficient of rc");
    bool epitaxy = lacks({"rco", "qco", "vo", "gamma", "quasimod", "vg", "cn", "d"}, "quasi-saturation");
    bool avalanche = lacks({"bvcbo", "nbvcbo", "bvbe", "ibvbe", "nbvbe"}, "breakdown");
    bool split = lacks({"ibe", "ibc"}, "separate saturation currents");
    bool drift = lacks({"tlev",  "tlevc", "tbf1",  "tbf2",  "tbr1",  "tbr2",  "tikf1", "tikf2", "tikr1",
                        "tikr2", "tirb1", "tirb2", "tnf1",  "tnf2",  "tnr1",  "tnr2",  "tne1",  "tne2",
                        "tnc1",  "tnc2",  "tvaf1", "tvaf2", "tvar1", "tvar2", "ttf1",  "ttf2",  "ttr1",
                        "ttr2",  "titf1", "titf2", "ctc",   "cte",   "cts",   "tvjc",  "tvje",  "tvjs"},
                       "other temperature laws");
};

STAMPEDE_PLUGIN(Bjt)
