#include "fixture.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <stampede/draft/devices/expression.hpp>

#include <map>

using namespace stampede::test;

namespace {

/// The value of a device's expression where v(a) = 2, v(b) = 3, i(v1) = 5 and time = 7.
double at_sample_point(const stampede_value& value) {
    const std::map<std::string, double> signals{{"0", 0}, {"a", 2}, {"b", 3}, {"v1", 5}};
    std::vector<double> results;
    for (const stampede_term& term : std::span(value.expression->terms, value.expression->term_count)) {
        const auto operand = [&](int k) {
            return k < stampede::operand_count(term.operation) ? results.at(term.operands[k]) : 0;
        };
        if (term.name != nullptr)
            results.push_back(signals.at(term.name));
        else
            results.push_back(term.operation == STAMPEDE_OP_TIME
                                  ? 7
                                  : stampede::evaluate(term, operand(0), operand(1), operand(2)).value);
    }
    return results.back();
}

} // namespace

TEST_CASE("Numbers take SPICE's suffixes") {
    using stampede::core::parse_number;
    const std::map<std::string, double> numbers{
        {"1", 1},          {"-.5", -0.5},      {"+2.", 2},        {"1e-3", 1e-3}, {"1D3", 1e3},
        {"4.7k", 4700},    {"4k7", 4700},      {"2R2", 2.2},      {"3M", 3e-3},   {"3Meg", 3e6},
        {"1MEG5", 1.5e6},  {"2F", 2e-15},      {"10uF", 1e-5},    {"1A", 1},      {"1e3k", 1e6},
        {"5\u00b5", 5e-6}, {"5\u03bcA", 5e-6}, {"2k\u03a9", 2e3}, {"1e-999", 0},  {"2Vdc", 2}};
    for (const auto& [text, value] : numbers) CHECK(parse_number(text) == value);
    CHECK(parse_number("10mil").value() == Approx(254e-6));
    for (const char* text : {"", ".", "-", "k", "1,5", "1.2.3", "1.5k7", "1 k", "1e999", "nan", "inf", "5%"})
        CHECK_FALSE(parse_number(text));
}

TEST_CASE("Constant expressions") {
    const std::map<std::string, double> cases{{"1+2*3-4/8", 6.5},
                                              {"2**3**2", 64},
                                              {"-2^2", -4},
                                              {"2^-1*4", 2},
                                              {"(-2)**3", -8},
                                              {"2*-3+1", -5},
                                              {"7%4", 3},
                                              {"1<2==1", 1},
                                              {"2<=2 && 3>=4 || 1!=2", 1},
                                              {"0.3 & 1", 0},
                                              {"0.3 && 1", 1},
                                              {"!0+~2", 1},
                                              {"0?1:0?2:3", 3},
                                              {"if(0.4,1,2)", 2},
                                              {"limit(5,3,-3)", 3},
                                              {"min(4,2,3)+max(1,5)", 7},
                                              {"u(0)+u(1m)+uramp(-2)+u2(4)", 2},
                                              {"sgn(-3)+sign(2,-1)", -3},
                                              {"pwr(-2,3)", 8},
                                              {"pwrs(-2,2)", -4},
                                              {"log10(1k)+log(e)+log2(8)", 7},
                                              {"int(-2.5)+ceil(1.2)+round(2.5)", 3},
                                              {"nint(2.5)+nint(3.5)+nint(-0.5)", 6},
                                              {"hypot(3,4)+cbrt(-8)", 3},
                                              {"table(1.5, 1,10, 2,20)+table(9, 2,20, 1,10)", 35},
                                              {"4*atan2(1,1)/pi", 1},
                                              {"db(100)", 40},
                                              {"if(1=1,2,3)", 2},
                                              {"pwl(-1, 0,0, 1,2, 2,3) + 10*pwl(4, 0,0, 1,2, 2,3)", 48},
                                              {"temp", 27},
                                              {"uplim(5,5,1)", 5 - std::exp(-1)},
                                              {"dnlim(3,0,1)", 3},
                                              {"1 ? 2 : missing", 2},
                                              {"{1+'2'}*2", 6}};
    for (const auto& [text, value] : cases) {
        CAPTURE(text);
        CHECK(load("V1 a 0 {" + text + "}").number("v1", "dc") == Approx(value).epsilon(1e-14));
    }
}

TEST_CASE("Behavioural spellings become one expression") {
    struct Case {
        std::string line, parameter;
        double value;
    };
    const Case cases[] = {
        {"B9 y 0 V = v(a,b) * time + i(V1)", "v", -2},
        {"B9 y 0 I=(v(a)>1 & v(b)<4) ? twice(v(b)) : 0 m=2", "i", 6},
        {"E9 y 0 VALUE {v(a)*v(b)}", "v", 6},
        {"E9 y 0 vol='v(a)+1'", "v", 3},
        {"G9 y 0 cur = v(a) + 2", "i", 4},
        {"E9 y 0 TABLE {v(a)} = (0,0) (4,1)", "v", 0.5},
        {"G9 y 0 TABLE v(b) ((0 0) (4 1))", "i", 0.75},
        {"G9 y 0 a b table=(-2,0, 0,8)", "i", 4},
        {"E9 y 0 POLY(1) a 0 3", "v", 6},
        {"E9 y 0 POLY(1) (a,0) 1 0 -1 {1+1}", "v", 1 - 4 + 16},
        // 1, a, b, a^2, ab, b^2, a^3, a^2 b, a b^2, b^3
        {"G9 y 0 poly(2) a 0 b 0 1 2 3 4 5 6 7 8 9 10", "i", 1 + 4 + 9 + 16 + 30 + 54 + 56 + 96 + 162 + 270},
        {"F9 y 0 POLY(2) V1 V1 0 1 0 0 2", "i", 55},
        {"H9 y 0 POLY(1) V1 1 2", "v", 11},
        {"R9 y 0 R={1k*twice(v(a))}", "r", 4000},
        {"R9 y 0 {moving}", "r", 8},
    };
    for (const auto& [line, parameter, value] : cases) {
        CAPTURE(line);
        const Loaded circuit = load("V1 a b 1\n.func twice(x) {2*x}\n.param moving={time+1}\n" + line);
        CHECK(at_sample_point(circuit.value(circuit.devices.back().name, parameter)) == Approx(value));
    }
    // v(a), its sine, and the product.
    CHECK(load("B1 a 0 I=sin(v(a))*sin(v(a))").value("b1", "i").expression->term_count == 3);
}

TEST_CASE("Device lines") {
    const std::pair<std::string, std::string> cases[] = {
        {"R1 a GND 1k tc=1m,2u m=2", "resistor a 0 r=1000 tc=0.001,2e-06 *2"},
        {"R1 (a b) r = 2 * k", "resistor a b r=4"},
        {"R1 a b r\n.param r=5", "resistor a b r=5"},
        {"R1 a b rm 2k\n.model rm r tc1=1", "resistor a b r=2000 tc1=1"},
        {"R1 a b 2k rm\n.model rm r(tc1=1)", "resistor a b r=2000 tc1=1"},
        {"R1 a b 100\n.model 100 d", "resistor a b r=100"},
        {"R1 Net-(R1-Pad1) ~{RST} 1", "resistor net-(r1-pad1) ~{rst} r=1"},
        {"R1 $N_0001 +3.3V 1 $ comment", "resistor $n_0001 +3.3v r=1"},
        {"R1 d[3] /s/a<1> 1 // comment", "resistor d[3] /s/a<1> r=1"},
        {"R1 a ;one\n* two\n\n  + b \\\\\n 1 $three", "resistor a b r=1"},
        {"V1 a 0 5 AC 1 90 SIN 0 1 1k", "vsource a 0 ac=1,90 dc=5 sin=0,1,1000"},
        {"V1 a 0 DC PULSE (0, {k}, k*1n) Rser=1", "vsource a 0 pulse=0,2,2e-09 rser=1"},
        {"V1 a 0 dc=1 sine(0 -1 1k)", "vsource a 0 dc=1 sin=0,-1,1000"},
        {"V1 a 0 PWL (0,0) (1,{k}) r=0 td=1", "vsource a 0 pwl=0,0,1,2 r=0 td=1"},
        {"V1 a 0 PWL(0,0 {k},1 +1,0)", "vsource a 0 pwl=0,0,2,1,3,0"},
        {"V1 a 0 PWL(1 0 REPEAT FOR 2 (0 0 1 5 2 0) ENDREPEAT 9 1)",
         "vsource a 0 pwl=1,0,2,5,3,0,4,5,5,0,9,1"},
        {"I1 a 0 PWL REPEAT FOREVER (0 0 1 5 2 0) ENDREPEAT", "isource a 0 pwl=0,0,1,5,2,0 r=0"},
        {"I1 a 0 PWL TIME_SCALE_FACTOR=2 VALUE_SCALE_FACTOR=k (0,1) (1,3)", "isource a 0 pwl=0,2,2,6"},
        {"E1 a 0 (b,c) 2", "vcvs a 0 b c gain=2"},
        {"E1 a 0 value table 2", "vcvs a 0 value table gain=2"},
        {"F1 a 0 V1 k\nV1 a 0 1", "cccs a 0 control=v1 gain=2"},
        {"K1 L1 L2 L3 0.5\nL1 a 0 1\nL2 a 0 1\nL3 a 0 1", "mutual inductors=l1|l2|l3 k=0.5"},
        {"D1 a b 1N1 2 off m=3\n.model 1N1 D(m=0.4 mfg=A_Co. Vpk=75 n 2 n=3)",
         "diode a b area=2 m=0.4 n=3 off=1 *3"},
        {"D1 a b kind\n.model kind ako:base d(n=2)\n.model base d n=1 rs=1", "diode a b n=2 rs=1"},
        {"R1 a 0 10 tol=1 pwr=0.25", "resistor a 0 r=10"},
        {"C1 a 0 1u V=50 Irms=1 mfg=\"A B\"", "capacitor a 0 c=1e-06"},
        {"Q1 c b e [0] p\n.model p npn", "bjt c b e 0"},
        {"Q1 c b e p\n.model p pnp", "bjt c b e polarity=p"},
        {"Q1 c b e p p 2\n.model p npn", "bjt c b e p area=2"},
        {"M1 d g s b n l=2\n.model n nmos level=3\n.option scale=1u defw=5u",
         "mos3 d g s b l=2e-06 nlev=2 w=5e-06"},
    };
    for (const auto& [cards, expected] : cases) {
        CAPTURE(cards);
        const Loaded circuit = load(".param k=2\n" + cards);
        CHECK(circuit.describe(circuit.devices[0].name) == expected);
    }
}

TEST_CASE("Subcircuits have scopes") {
    const std::string cards = R"(.param r=1 wide=10
.global vdd
.model m r tc1=1
.subckt outer in gnd params: r={r+1} area=1
.param twice={2*r}
.model m r tc1={r}
.subckt inner p
R1 p vdd m {twice}
.ends
X1 in inner m=3
R2 mid gnd {area*extra}
V1 mid 0 0
F1 in 0 V1 1
.ic v(mid)={r}
.if (r > 4)
C1 in 0 1
.elseif (r > 1)
C1 in 0 2
.else
C1 in 0 3
.endif
.ends
XA a b outer extra=1 m=2
XB a gnd outer r=5 w=4 area={w*wide} extra=2
R1 a 0 m 7
.save v(xa.in) v(xb:mid) i(v.xa.v1)
)";
    const Loaded circuit = load(cards);
    CHECK(circuit.describe("xa.x1.r1") == "resistor a vdd r=4 tc1=2 *6");
    CHECK(circuit.describe("xb.x1.r1") == "resistor a vdd r=10 tc1=5 *3");
    CHECK(circuit.describe("xa.r2") == "resistor xa.mid b r=1 *2");
    CHECK(circuit.describe("xb.r2") == "resistor xb.mid 0 r=80");
    CHECK(circuit.describe("xb.f1") == "cccs a 0 control=xb.v1 gain=1");
    CHECK(circuit.describe("r1") == "resistor a 0 r=7 tc1=1");
    CHECK(circuit.number("xa.c1", "c") == 2);
    CHECK(circuit.number("xb.c1", "c") == 1);
    CHECK(circuit.scopes[circuit.scopes[circuit.device("xb.x1.r1").scope].parent].name == "xb");
    CHECK_THAT(circuit.describe(),
               EndsWith(".ic xa.mid=2\n.ic xb.mid=5\n.save v(a)\n.save v(xb.mid)\n.save i(xa.v1)\n"));

    const Loaded changed =
        load(cards, {{{"R", "2"}, {"xb.r", "0.5"}, {"r1", "wide"}, {"xa.r2.r", "9"}, {"m.tc2", "4"}},
                     {{"temp", "80"}}});
    CHECK(changed.number("xa.x1.r1", "r") == 6);
    CHECK(changed.number("xb.c1", "c") == 3);
    CHECK(changed.number("xa.r2", "r") == 9);
    CHECK(changed.describe("r1") == "resistor a 0 r=10 tc1=1 tc2=4");
    CHECK(changed.options.temp == 80);
    CHECK_THAT(refusal([&] { load(cards, {{{"wde", "1"}}}); }), ContainsSubstring("did you mean 'wide'"));
}

TEST_CASE("Analyses, signals and options") {
    const auto after_devices = [](const std::string& cards) {
        const std::string text = load(".param k=2\nR1 a b 1\n" + cards).describe();
        return text.substr(text.find('\n') + 1);
    };
    CHECK(after_devices("") == ".op\n");
    CHECK(after_devices(".tran 400u uic\n.op") == ".tran stop=0.0004 uic=1\n.op\n");
    CHECK(after_devices(".TRAN 1n {k*1u} 0 1n") == ".tran max_step=1e-09 start=0 step=1e-09 stop=2e-06\n");
    CHECK(after_devices(".dc lin temp -5 5 1") == ".dc start=-5 step=1 stop=5 sweep=temp\n");
    CHECK(after_devices(".tf v(a, b) R1") == ".tf input=r1 output=v(a,b)\n");
    CHECK_THAT(after_devices(".meas tran top max v (a) from = {k}"),
               ContainsSubstring("=tran|top|max|v(a)|from=2\n"));
    CHECK(after_devices(".print tran v(a)\n.probe") == ".op\n");
    CHECK(after_devices(".plot ac vdb(a,b) (0,5) i(r1)") ==
          ".op\n.save v(a,b)\n.save i(r1)\n.save v(a)\n.save v(b)\n");
    CHECK(after_devices(".save b @r1[i]\n.print dc v(a)") == ".op\n.save v(b)\n.save i(r1)\n.save v(a)\n");

    const Loaded script =
        load("R1 a 0 1\n.control\nrun\ntran 1 2\nshell touch x\nforeach r 1 2\nop\nend\n.endc");
    CHECK(script.analyses.size() == 1);
    CHECK_THAT(script.messages, StartsWith("c.cir:6: 'shell touch x' in a .control block is skipped"));

    const Loaded options =
        load("R1 a 0 {temp}\n.op\n.options acct reltol={1m/10} method=gear rshunt=1g\n.temp 50");
    CHECK(options.options.reltol == 1e-4);
    CHECK(options.options.method.name == "gear");
    CHECK(options.number("r1", "r") == 50);
    CHECK(options.messages == "c.cir:4: option 'rshunt' is not supported, and is ignored\n");
}

TEST_CASE("What is ignored is warned of, and what is unused is not checked") {
    const std::pair<std::string, std::string> cases[] = {
        {"", "c.cir: there is no analysis"},
        {"R2 a 0 1 kf=1", "c.cir:3: resistor does not support 'kf'"},
        {"R2 a 0 m\n.model m r r=1\n.model m r r=2", "c.cir:5: model 'm' is defined again"},
        {"R2 a 0 m\n.model m res r=1 dev=5%", "c.cir:4: the DEV or LOT tolerance is ignored"},
        {".print tran w(r1)", "c.cir:3: 'w(r1)' is not saved"},
        {".end\nR2 a 0 1", "c.cir:4: everything after .end is ignored"},
    };
    for (const auto& [cards, expected] : cases)
        CHECK_THAT(load("R1 a 0 1\n" + cards).messages, ContainsSubstring(expected));
    CHECK(load("R1 a 0 1\n.op\n.model b nmos level=54 k1=(\n.subckt s a\nU1 nand(2) a\n.odd\n.ends")
              .messages.empty());
}

TEST_CASE("Errors have a place, a cause and the nearest spelling") {
    const std::pair<std::string, std::string> cases[] = {
        {"D1 a 0 rcet\n.model rect d", "c.cir:2: unknown model 'rcet'; did you mean 'rect'?"},
        {"D1 a 0 d\n.model d d(cjoo=1p)", "c.cir:3: diode has no parameter 'cjoo'; did you mean"},
        {"D1 a 0 d\n.model d d(n=-1)", "c.cir:3: 'n' of d must be above 0"},
        {"D1 a 0 q\n.model q npn", "c.cir:2: 'd1' cannot use model 'q', which is a bjt"},
        {"M1 d g s b n\n.model n nmos level=54",
         "c.cir:3: model 'n' is nmos level 54, which is not supported"},
        {"M1 d g n\n.model n nmos", "c.cir:2: 'm1' has 2 node(s)"},
        {"A1 a b gate", "c.cir:2: 'a1' is not supported"},
        {"E1 a 0 LAPLACE {v(a)} = {1/s}", "c.cir:2: a source in the frequency domain ('laplace')"},
        {"V1 a 0 puls(0 1 0)", "c.cir:2: vsource has no parameter 'puls'; did you mean 'pulse'?"},
        {"V1 a 0 pwl(0 0 1)", "c.cir:2: PWL takes pairs"},
        {"R1 a 0 1 r=2", "c.cir:2: 'r' is given twice"},
        {"R1 a 0 1\nr1 a 0 2", "c.cir:3: there are two devices named 'r1'; c.cir:2"},
        {"R1 a 0 {laod}\n.param load=1", "c.cir:2: unknown parameter 'laod'; did you mean 'load'?"},
        {"R1 a 0 {sqtr(2)}", "c.cir:2: unknown function 'sqtr'; did you mean 'sqrt'?"},
        {"R1 a 0 {1/0}", "c.cir:2: '{1/0}' is not a finite number"},
        {"R1 a 0 {1+}", "c.cir:2: cannot read the value"},
        {"R1 a 0 {1", "c.cir:2: the { in '{1' is never closed"},
        {"V1 a 0 {time}", "c.cir:2: '{time}' depends on time"},
        {"B1 out 0 v=v(otu)", "c.cir:2: unknown node 'otu'; did you mean 'out'?"},
        {"F1 a 0 Vsens 1\nVsense a 0 0", "c.cir:2: unknown device 'vsens'; did you mean 'vsense'?"},
        {"R1 out 0 1\n.ic v(ot)=1", "c.cir:3: unknown node 'ot'"},
        {"R1 a 0 1\n.trna 1 2",
         "c.cir:3: the card '.trna' is unknown or not supported; did you mean '.tran'?"},
        {"R1 a 0 1\n.tran", "c.cir:3: 'tran' needs a value for 'stop'"},
        {"R1 a 0 1\n.options reltol=-1", "c.cir:3: 'reltol'"},
        {"X1 a amp2\n.subckt amp a\n.ends", "c.cir:2: unknown subcircuit 'amp2'; did you mean 'amp'?"},
        {"X1 a b s\n.subckt s a\n.ends", "c.cir:2: 'x1' has 2 node(s), but subcircuit 's' has 1 port(s)"},
        {"X1 a s gian=2\n.subckt s a gain=1\nR1 a 0 {gain}\n.ends",
         "c.cir:2: subcircuit 's' has no parameter 'gian'; did you mean 'gain'?"},
        {".subckt s a\nR1 a 0 1", "c.cir:2: this .subckt has no .ends"},
        {".include missing.lib", "c.cir:2: cannot read 'missing.lib'"},
        {".op", "c.cir: the circuit has no devices"},
    };
    for (const auto& [cards, expected] : cases)
        CHECK_THAT(refusal([&, text = cards] { load(text); }), StartsWith(expected));
    for (const char* cards : {"R1 a 0 4,7k", "V1 a 0 sin(0 1,5 1k)", "V1 a 0 pwl(0 0 1,5 2,5)",
                              "R1 a 0 1\n.tran 0,1 10", "R1 a 0 1\n.param k=1,5",
                              "D1 a 0 d\n.model d d n=1,5", "R1 a 0 1\n.ic v(a)=1,5", "R1 a 0 1\n.temp 27,5"})
        CHECK_THAT(refusal([&] { load(cards); }), ContainsSubstring("decimal comma"));
}

TEST_CASE("Cycles and runaway expansions are refused") {
    std::string doubling = "X1 a s0\n.subckt s60 a\nR1 a 0 1\n.ends\n",
                functions = "R1 a 0 {f0(1)}\n.func f60(x) {x}\n";
    std::string chain = "X1 a s0\n.subckt s300 a\nR1 a 0 1\n.ends\n";
    for (int i = 0; i < 60; ++i) {
        doubling += fmt::format(".subckt s{0} a\nX1 a s{1}\nX2 a s{1}\n.ends\n", i, i + 1);
        functions += fmt::format(".func f{0}(x) {{f{1}(x)+f{1}(x+1)}}\n", i, i + 1);
    }
    for (int i = 0; i < 300; ++i) chain += fmt::format(".subckt s{} a\nX1 a s{}\n.ends\n", i, i + 1);
    const std::pair<std::string, std::string> cases[] = {
        {"X1 a s\n.subckt s a\nX1 a t\n.ends\n.subckt t a\nX1 a s\n.ends", "contains itself"},
        {"R1 a 0 1\n.param p={q} q={p}", "depends on itself"},
        {"R1 a 0 {f(1)}\n.func f(x) {f(x)}", "calls itself"},
        {"D1 a 0 m\n.model m ako:m d", "a kind of itself"},
        {"R1 a 0 {" + std::string(5000, '(') + "1" + std::string(5000, ')') + "}", "limit of 256"},
        {"V1 a 0 PWL REPEAT FOR 1e9 (1 0 2 1) ENDREPEAT", "limit of 4000000"},
        {doubling, "limit of 20000000 devices"},
        {functions, "limit of 1000000 operations"},
        {chain, "limit of 200"},
    };
    for (const auto& [cards, expected] : cases)
        CHECK_THAT(refusal([&, text = cards] { load(text); }), ContainsSubstring(expected));
}
