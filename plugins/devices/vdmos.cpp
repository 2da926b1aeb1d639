#include <stampede/draft/devices/fet.hpp>

using namespace stampede;

/// The channel, and the charge between gate and drain.
struct PowerChannel {
    static constexpr int unknowns = 3;
    static constexpr Node<0> source{};
    static constexpr Node<1> drain{};
    static constexpr Node<2> gate{};

    template <class Real>
    struct Constants {
        Real polarity, off, vt;
        Real threshold, softness, kp, lambda, theta, mtriode;
        Real cgd_middle, cgd_swing, a;
        Flicker<Real> flicker;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        GateBias<Real> at{c.polarity * s.across(gate, source), c.polarity * s.across(drain, source)};
        if (s.starting())
            at = GateBias<Real>::start(c.threshold, c.off);
        else if (s.limiting())
            at = at.limit({c.polarity * s.last_tangent(0), c.polarity * s.last_tangent(1)}, c.threshold);
        if (s.holding()) at = at.held(c.threshold, c.off);
        const auto vgs = c.polarity * s.voltage_at(0, gate, source, c.polarity * at.vgs);
        const auto vds = c.polarity * s.voltage_at(1, drain, source, c.polarity * at.vds);
        const auto vgd = vgs - vds;

        const auto overdrive = c.softness * softplus((max(vgs, vgd) - c.threshold) / c.softness);
        const auto v = min(c.mtriode * abs(vds), overdrive);
        const auto gain = c.kp * (1.0 + c.lambda * vds) / max(1.0 + c.theta * vgs, 0.01);
        const auto id = select(vds < 0.0, -c.polarity, c.polarity) * gain * v * (overdrive - 0.5 * v);
        s.current(drain, source, id);
        const auto qgd = c.polarity * (c.cgd_middle * vgd + c.cgd_swing * step_integral(c.a * vgd) / c.a);
        s.charge(gate, drain, qgd);
        s.noise("id", drain, source, channel_noise(c.vt, s.slope(id, gate, source)));
        s.noise("flicker", drain, source, 0.0, c.flicker.of_current(id));

        // Conductances are seen from whichever end acts as the source.
        const Real by_gate = s.slope(id, gate, source), by_drain = s.slope(id, drain, source);
        s.output("id", c.polarity * id);
        s.output("is", -c.polarity * id);
        s.output("vgs", vgs);
        s.output("vds", vds);
        s.output("vth", c.polarity * c.threshold);
        s.output("vdsat", c.polarity * overdrive / c.mtriode);
        s.output("gm", select(vds < 0.0, -by_gate, by_gate));
        s.output("gds", select(vds < 0.0, by_drain + by_gate, by_drain));
        s.output("cgd", s.slope(qgd, gate, source));
    }

private:
    /// The integral of tanh x above 0, and of atan x below.
    static auto step_integral(const auto& x) {
        const auto accumulated = [&] { return softplus(2.0 * x) - x - std::numbers::ln2; };
        const auto depleted = [&] {
            const auto angle = atan(value(x));
            return chain(value(x) * angle - 0.5 * log(1.0 + square(value(x))), x, angle);
        };
        return when(x > 0.0, accumulated, when(x <= 0.0, depleted, 0.0));
    }
};

/// Quasi-saturation: the drain's resistance is rd + rq vds / (vds + vq).
struct DriftRegion {
    static constexpr int unknowns = 3;
    static constexpr Node<0> source{};
    static constexpr Node<1> inner{};
    static constexpr Node<2> drain{};

    template <class Real>
    struct Constants {
        Real polarity, vt, rd, rq, vq;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const auto vds = max(c.polarity * s.voltage(drain, source), 0.0);
        const auto conductance = 1.0 / (c.rd + c.rq * vds / (vds + c.vq));
        s.current(drain, inner, conductance * s.voltage(drain, inner));
        s.noise("rd", drain, inner, 4 * elementary_charge * c.vt * value(conductance));
    }
};

class Vdmos final : public ISemiconductor {
public:
    static constexpr About about{"vdmos",
                                 "Vertical power MOSFET, with its body diode\n"
                                 "A fourth terminal, which some schematic editors write, is not connected."};
    static constexpr const char* terminals = "drain gate source unused";
    static constexpr uint32_t optional_terminals = 1;
    // The defaults are those of LTspice, whose model this is. ngspice 46 has those of an IRF540.
    static constexpr const char* disputed = "?vto=0 ?kp=1 ?cgs=0 ?cgdmin=0 ?cgdmax=0 ?cjo=0";
    static constexpr SpiceForm spice[] = {
        {.card = "m", .model_type = "vdmos", .implies = disputed},
        {.card = "m", .model_type = "vdmosn", .implies = disputed},
        {.card = "m",
         .model_type = "vdmosp",
         .implies = "pchan=1 ?vto=0 ?kp=1 ?cgs=0 ?cgdmin=0 ?cgdmax=0 ?cjo=0"}};
    static constexpr const char* example =
        "M1 d g s n\n"
        "M2 d g s p\n"
        ".model n vdmos vto=1 kp=1 lambda=0.01 theta=0.05 mtriode=0.8 rd=0.1 rq=1 vq=20\n"
        "+ cgs=0 cgdmax=1n cgdmin=50p a=0.4 cjo=1n tt=50n bv=8\n"
        ".model p vdmos pchan vto=-1 kp=1 cgs=0 cgdmax=1n cgdmin=0 cjo=0";
    static constexpr stampede_output outputs[] = {
        {"id", "A", "current of the channel", STAMPEDE_LISTED | STAMPEDE_SAVED_CURRENT},
        {"ig", "A", "gate current", STAMPEDE_SAVED_CURRENT, 2},
        {"is", "A", "the channel's current at the source", STAMPEDE_SAVED_CURRENT},
        {"idio", "A", "forward current of the body diode, without that of its charge", STAMPEDE_LISTED},
        {"vgs", "V", "inner gate to inner source", STAMPEDE_LISTED},
        {"vds", "V", "inner drain to inner source", STAMPEDE_LISTED},
        {"vth", "V", "threshold; negative for a p channel", STAMPEDE_LISTED, 0, "von"},
        {"vdsat", "V", "where the current saturates; negative for a p channel", STAMPEDE_LISTED},
        {"gm", "S", "transconductance", STAMPEDE_LISTED},
        {"gds", "S", "output conductance", STAMPEDE_LISTED},
        {"cgs", "F", "gate to source", STAMPEDE_LISTED},
        {"cgd", "F", "gate to drain", STAMPEDE_LISTED},
        {"cds", "F", "capacitance of the body diode", STAMPEDE_LISTED}};

    void build(Builder& b) override {
        const Temperature t = temperature(b);
        const Unknown gate = b.behind(b.terminal(1), rg * t.polynomial(trg1, trg2), "rg", t.kelvin);
        const Unknown source = b.behind(b.terminal(2), rs * t.polynomial(trs1, trs2), "rs", t.kelvin);
        const Unknown drain = add_drift_region(b, t);
        const double swing = (cgdmax - cgdmin) / (1 + std::numbers::pi / 2);
        b.element<PowerChannel>(
            {source, drain, gate},
            {.polarity = sign(),
             .off = off ? 1.0 : 0.0,
             .vt = t.vt(),
             .threshold = sign() * vto - tcvth * t.rise() + subshift,
             .softness = std::max(ksubthres * t.polynomial(tksubthres1, tksubthres2), 1e-6),
             .kp = kp * std::pow(t.ratio(), mu) * w / l,
             .lambda = lambda,
             .theta = theta,
             .mtriode = mtriode,
             .cgd_middle = cgdmax - swing,
             .cgd_swing = swing,
             .a = std::max(*a, 1e-6),
             .flicker = {kf, af}});
        b.capacitance(gate, source, cgs);
        b.output("cgs", cgs);
        b.output_sign("ig", sign());
        b.conductance(b.terminal(0), b.terminal(2), reciprocal(rds));
        add_body_diode(b, t);
        start_at(b, ic, {b.terminal(0), b.terminal(1)}, b.terminal(2));
    }

private:
    [[nodiscard]] double sign() const { return pchan ? -1 : 1; }

    Unknown add_drift_region(Builder& b, const Temperature& t) const {
        const double ohms = rd * (texp0.given() ? std::pow(t.ratio(), texp0) : t.polynomial(trd1, trd2));
        if (rq == 0 || vq == 0) return b.behind(b.terminal(0), ohms, "rd", t.kelvin);
        const Unknown inner = b.inner_node("rd");
        b.element<DriftRegion>({b.terminal(2), inner, b.terminal(0)},
                               {sign(), t.vt(), std::max(ohms, 1e-6), rq * std::pow(t.ratio(), texp1), vq});
        return inner;
    }

    void add_body_diode(Builder& b, const Temperature& t) const {
        const Unknown drain = b.terminal(0);
        const Unknown body = b.behind(b.terminal(2), rb * t.polynomial(trb1, trb2), "rb", t.kelvin);
        const double saturation = is * t.saturation(eg, xti, n);
        b.element<ParasiticDiode>(
            {pchan ? drain : body, pchan ? body : drain},
            {Exponential<double>::of(saturation, n * t.vt()),
             Breakdown<double>::of(saturation, nbv * t.vt(), t.vt(), bv == 0 ? infinity : std::abs(bv), ibv),
             Depletion<double>::of(cjo, m, vj, fc, t), tt, option("gmin")});
        b.output_from("idio", "junction current");
        b.output_from("cds", "junction capacitance");
    }

    Parameter<bool> pchan = flag("pchan", false, "a p-channel device");
    Parameter<bool> nchan = flag("nchan", false, "an n-channel device, as by default").no_effect();
    Parameter<Numbers> ic = numbers("ic", "voltages at the start, under uic").words("vds vgs");
    Number l = real("l", 1, "", "kp is multiplied by w / l").above(0);
    Number w = real("w", 1, "", "kp is multiplied by w / l").above(0);
    Number vto = real("vto", 0, "V", "threshold").alias("vth0");
    Number kp = real("kp", 1, "A/V^2", "transconductance").at_least(0);
    Number phi = real("phi", 0.6, "V", "surface potential; the body is tied to the source").no_effect();
    Number lambda = real("lambda", 0, "1/V", "channel-length modulation");
    Number theta = real("theta", 0, "1/V", "fall of mobility with the gate's voltage").at_least(0);
    Number mtriode = real("mtriode", 1, "", "factor on the conductance below saturation").above(0);
    Number ksubthres = real("ksubthres", 0.1, "V", "softness of the threshold").at_least(0);
    Number subshift = real("subshift", 0, "V", "shift of the threshold");
    Number rd = real("rd", 0, "ohm", "drain resistance").at_least(0);
    Number rs = real("rs", 0, "ohm", "source resistance").at_least(0);
    Number rg = real("rg", 0, "ohm", "gate resistance").at_least(0);
    Number rds = real("rds", 0, "ohm", "drain-source leakage; 0 for none").at_least(0);
    Number rq = real("rq", 0, "ohm", "further drain resistance in quasi-saturation").at_least(0);
    Number vq = real("vq", 0, "V", "vds at which half of rq is reached").at_least(0);
    Number cgs = real("cgs", 0, "F", "gate-source capacitance").at_least(0);
    Number cgdmin = real("cgdmin", 0, "F", "least gate-drain capacitance").at_least(0);
    Number cgdmax = real("cgdmax", 0, "F", "greatest gate-drain capacitance").at_least(0);
    Number a = real("a", 1, "1/V", "abruptness of the change between them").at_least(0);

    Number is = real("is", 1e-14, "A", "saturation current of the body diode").at_least(0);
    Number n = real("n", 1, "", "its emission coefficient").above(0);
    Number rb = real("rb", 0, "ohm", "its series resistance").at_least(0);
    Number bv = real("bv", 0, "V", "its breakdown voltage; 0 for none");
    Number ibv = real("ibv", 1e-10, "A", "its current at bv").at_least(0);
    Number nbv = real("nbv", 1, "", "its emission coefficient in breakdown").above(0);
    Number cjo = real("cjo", 0, "F", "its capacitance at zero bias").at_least(0);
    Number vj = real("vj", 0.8, "V", "its junction potential").above(0);
    Number m = real("m", 0.5, "", "its grading coefficient").at_least(0).alias("mj");
    Number fc = real("fc", 0.5, "", "share of vj beyond which capacitance is linear").between(0, 0.9999);
    Number tt = real("tt", 0, "s", "its transit time").at_least(0);
    Number eg = real("eg", 1.11, "eV", "its activation energy");
    Number xti = real("xti", 3, "", "temperature exponent of is");

    Number tcvth = real("tcvth", 0, "V/K", "fall of the threshold with temperature").alias("vtotc");
    Number mu = real("mu", -1.5, "", "temperature exponent of kp").alias("bex");
    Number texp0 = real("texp0", 0, "", "temperature exponent of rd, in place of trd1 and trd2").derived();
    Number texp1 = real("texp1", 0.3, "", "temperature exponent of rq");
    Number trd1 = real("trd1", 0, "1/K", "temperature coefficient of rd");
    Number trd2 = real("trd2", 0, "1/K^2", "quadratic temperature coefficient of rd");
    Number trs1 = real("trs1", 0, "1/K", "temperature coefficient of rs");
    Number trs2 = real("trs2", 0, "1/K^2", "quadratic temperature coefficient of rs");
    Number trg1 = real("trg1", 0, "1/K", "temperature coefficient of rg");
    Number trg2 = real("trg2", 0, "1/K^2", "quadratic temperature coefficient of rg");
    Number trb1 = real("trb1", 0, "1/K", "temperature coefficient of rb");
    Number trb2 = real("trb2", 0, "1/K^2", "quadratic temperature coefficient of rb");
    Number tksubthres1 = real("tksubthres1", 0, "1/K", "temperature coefficient of ksubthres");
    Number tksubthres2 = real("tksubthres2", 0, "1/K^2", "quadratic temperature coefficient of ksubthres");
    bool heating = lacks({"thermal", "rthjc", "rthca", "cthj"}, "self-heating");
};

STAMPEDE_PLUGIN(Vdmos)
