// Compound-Fast and its partitioners. Linear circuits are held to closed forms or to their state equations,
// and the others to a single-rate method at a far tighter tolerance.
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <functional>
#include <numbers>

using namespace stampede::test;

namespace {

constexpr double turn = 2 * std::numbers::pi;
const Words compound_fast{"--method", "compound-fast"};
const Words tightly{"--method", "bdf", "--option", "reltol=3e-5"};

bool says(const Outcome& outcome, const std::string& words) {
    return outcome.err.find(words) != std::string::npos;
}

double largest_error(const RawPlot& plot, const std::string& signal,
                     const std::function<double(double)>& exact) {
    const std::vector<double>& values = plot[signal];
    double most = 0;
    for (std::size_t k = 0; k < plot.size(); ++k)
        most = std::max(most, std::abs(values[k] - exact(plot.sweep()[k])));
    return most;
}

std::vector<double> crossings(const RawPlot& plot, const std::string& signal, double level) {
    const std::vector<double>&t = plot.sweep(), &v = plot[signal];
    std::vector<double> times;
    for (std::size_t k = 1; k < t.size(); ++k)
        if ((v[k - 1] < level) != (v[k] < level))
            times.push_back(std::lerp(t[k - 1], t[k], (level - v[k - 1]) / (v[k] - v[k - 1])));
    return times;
}

void check_edges(const Result& result, const Result& reference, const std::string& signal, double within) {
    const auto found = crossings(result.plot(), signal, 1.5),
               expected = crossings(reference.plot(), signal, 1.5);
    CAPTURE(signal);
    REQUIRE(!expected.empty());
    REQUIRE(found.size() == expected.size());
    for (std::size_t k = 0; k < found.size(); ++k) CHECK_THAT(found[k], WithinAbs(expected[k], within));
}

/// Inverters of about 0.15 ns, with `model` added to their transistors.
std::string gates(const std::string& model = "") {
    return fmt::format("gates\n.model n nmos vto=0.6 kp=120u lambda=0.05 cgdo=0.25n cbd=3f cbs=3f {0}\n"
                       ".model p pmos vto=-0.6 kp=45u lambda=0.06 cgdo=0.25n cbd=6f cbs=6f {0}\n"
                       ".subckt inv a y vdd\nMP y a vdd vdd p w=5u l=1u\nMN y a 0 0 n w=2u l=1u\nC1 y 0 25f\n"
                       ".ends\nVDD vdd 0 3\n",
                       model);
}

/// From NAME0 to NAME`count`.
std::string chain(const std::string& name, int count) {
    std::string text;
    for (int k = 0; k < count; ++k) text += fmt::format("X{0}{1} {0}{1} {0}{2} vdd inv\n", name, k, k + 1);
    return text;
}

std::string ladder(int count, const std::string& r, const std::string& c) {
    std::string text;
    for (int k = 0; k < count; ++k)
        text += fmt::format("RL{0} m{0} m{1} {2}\nCL{0} m{1} 0 {3}\n", k, k + 1, r, c);
    return text;
}

const std::string one_pulse = "VIN n0 0 PWL(0 0 1n 0 1.3n 3 6n 3 6.3n 0)\n";
const std::string fast_gates = "VF f0 0 PULSE(0 3 0 0.2n 0.2n 2n 5n)\n" + chain("f", 2);

/// The state equations of the paper's linear circuits, in the inductor's current and the capacitors'
/// voltages.
class LinearCircuit {
public:
    using State = std::array<double, 3>;

    explicit LinearCircuit(int number) : first_(number == 1), states_(1) {
        for (int k = 0; k < steps; ++k) {
            const State middle = moved(states_.back(), slope(k * h, states_.back()), h / 2);
            states_.push_back(moved(states_.back(), slope((k + 0.5) * h, middle), h));
        }
    }
    [[nodiscard]] double current(double t) const { return at(t, 0); }
    /// At the right end of R2.
    [[nodiscard]] double v3(double t) const {
        return -10 * std::sin(1e3 * turn * t) - 11 * at(t, 0) - at(t, 1);
    }
    [[nodiscard]] double v7(double t) const {
        return first_ ? at(t, 2) : (at(t, 2) - std::sin(1e4 * turn * t)) / 2;
    }

private:
    static constexpr int steps = 20000;
    static constexpr double h = 1e-3 / steps;

    static State moved(const State& x, const State& slope, double dt) {
        return {x[0] + dt * slope[0], x[1] + dt * slope[1], x[2] + dt * slope[2]};
    }
    [[nodiscard]] State slope(double t, const State& x) const {
        const auto [i, u, v] = x;
        const double load = (v + std::sin(1e4 * turn * t)) / (first_ ? 1 : 2);
        return {(-10 * std::sin(1e3 * turn * t) - (first_ ? 12 : 11) * i - u - v) / 0.1, i / 16e-6,
                (i - load) / 16e-6};
    }
    [[nodiscard]] double at(double t, int which) const {
        const int k = std::min(static_cast<int>(t / h), steps - 1);
        return std::lerp(states_[k][which], states_[k + 1][which], t / h - k);
    }

    bool first_;
    std::vector<State> states_;
};

/// With the current i(e1) at the cut in the active part, which then reads a voltage, or in the latent part.
Result linear_circuit(int number, bool voltage_interpolation, const std::string& remedy) {
    std::string text = read_file(source_tree() / fmt::format("circuits/linear_interface_{}.yaml", number));
    const std::size_t list = text.find("active: [");
    text.replace(list, text.find(']', list) - list,
                 fmt::format("active: [{}5, 6, 7, e2{}", number == 1 ? "4, l1, " : "",
                             voltage_interpolation ? ", e1" : ""));
    return simulate_yaml(text, {"--method", "compound-fast:coarse_order=1,grow=false,fall_back=false,"
                                            "bad_partition=" +
                                                remedy});
}

} // namespace

TEST_CASE("the active part follows a pulse down a chain") {
    const std::string netlist =
        gates() + one_pulse + chain("n", 300) + ".save v(n20) v(n200)\n.tran 1n 50n\n";
    const Result reference = simulate(netlist, tightly);
    const std::vector<Words> choices{
        compound_fast,
        {"--method", "compound-fast", "--partitioner", "activity:margin=3"},
        {"--method", "compound-fast", "--partitioner", "hierarchy"},
        {"--method", "compound-fast", "--partitioner", "signal-flow"},
        {"--method", "compound-fast", "--partitioner", "manual:active=n1"},
        {"--method", "compound-fast:coarse_order=1,balance=0.5,fine_controller=pi"},
        {"--method", "sf-trapezoidal"}};
    for (const Words& choice : choices) {
        CAPTURE(choice);
        const Result result = simulate(netlist, choice);
        check_edges(result, reference, "v(n20)", 0.01e-9);
        check_edges(result, reference, "v(n200)", 0.05e-9);
        CHECK(result.stats.at("mean_active_share") < 0.25);
        CHECK(result.stats.at("multirate_factor") > 15);
        CHECK(result.stats.at("refinement_steps") > 1000);
    }
}

TEST_CASE("a pulse that arrives from the latent part is not missed") {
    // Compound steps are far longer than the pulse when it comes, and it ends in a gate of the active part.
    const std::string source =
        GENERATE("VIN n0 0 PULSE(0 3 150n 0.1n 0.1n 1n)\n",
                 "BIN 0 n0 I=4m*exp(-((time-150n)/1n)**2)\nRIN n0 0 1k\nCIN n0 0 10f\n",
                 "VIN r 0 PWL(0 0 300n 3)\nRIN r n0 10k\nCIN n0 0 1p\n");
    const std::string netlist = gates() + source + fast_gates + chain("n", 100) + "VQ q0 0 0\n" +
                                chain("q", 200) + "CX n100 f2 2f\n.save v(n100)\n.tran 1n 200n\n";
    const Result reference = simulate(netlist, tightly);
    for (const char* method : {"compound-fast", "sf-trapezoidal"}) {
        CAPTURE(source, method);
        const Result result = simulate(netlist, {"--method", method});
        check_edges(result, reference, "v(n100)", 0.1e-9);
        CHECK(result.stats.at("mean_active_share") < 0.3);
    }
}

TEST_CASE("the error follows the tolerance on both grids") {
    // A fast section reads a slow one, of which there are many. Each has a time constant of 1 / omega.
    std::string netlist = "sections\nVS s 0 SIN(0 1 1)\nVF f 0 SIN(0 1 200)\n";
    for (int k = 0; k < 200; ++k) netlist += fmt::format("R{0} s a{0} 1\nC{0} a{0} 0 {1}\n", k, 1 / turn);
    netlist +=
        fmt::format("RF f b 1\nCF b 0 {}\nG1 0 b a0 0 1\n.save v(a0) v(b)\n.tran 1m 1\n", 1 / (200 * turn));
    const auto section = [](double x) { return (std::sin(x) - std::cos(x) + std::exp(-x)) / 2; };
    const auto slow = [&](double t) { return section(turn * t); };
    const auto fast = [&](double t) {
        constexpr double e = 1.0 / 200;
        const auto forced = [&](double x) {
            return (((1 - e) * std::sin(x) - (1 + e) * std::cos(x)) / (1 + e * e) + std::exp(-x) / (1 - e)) /
                   2;
        };
        return section(turn * t / e) + forced(turn * t) - forced(0) * std::exp(-turn * t / e);
    };

    // At looser tolerances the sine's own limit sets the step.
    double last_error = 1;
    for (const double tolerance : {1e-4, 1e-6, 1e-8}) {
        CAPTURE(tolerance);
        const Result result =
            simulate(netlist, {"--method", "compound-fast", "--option", fmt::format("reltol={}", tolerance),
                               "--option", "vntol=1e-10"});
        const double error =
            std::max(largest_error(result.plot(), "v(a0)", slow), largest_error(result.plot(), "v(b)", fast));
        CHECK(error < 20 * tolerance);
        CHECK(error < last_error / 8);
        CHECK(result.stats.at("multirate_factor") > 5);
        last_error = error;
    }
}

TEST_CASE("a slow ramp in the latent part is followed") {
    const Result result = simulate(gates() + fast_gates + "VR r 0 PWL(0 0 200n 1m)\nRR r a 1k\nCR a 0 10p\n" +
                                       "VQ q0 0 0\n" + chain("q", 200) + ".save v(a)\n.tran 1n 200n\n",
                                   compound_fast);
    CHECK_THAT(result.plot().last("v(a)"), WithinRel(1e-3 * 190 / 200, 2e-3));
    CHECK(result.stats.at("multirate_factor") > 15);
}

TEST_CASE("the linear test circuits behave as the paper says") {
    // The first needs a voltage from the latent part, and the second a current. Otherwise the active part
    // differentiates the interpolant, which at order 1 has a slope that jumps.
    const int number = GENERATE(1, 2);
    CAPTURE(number);
    const LinearCircuit exact(number);
    const auto error_at_cut = [&](const Result& result) {
        return number == 1
                   ? largest_error(result.plot(), "v(5)", [&](double t) { return exact.v3(t); }) / 10
                   : largest_error(result.plot(), "i(e2)", [&](double t) { return -exact.current(t); }) /
                         0.03;
    };
    const bool right = number == 1;

    const Result good = linear_circuit(number, right, "refuse");
    CHECK(largest_error(good.plot(), "v(7)", [&](double t) { return exact.v7(t); }) < 0.01);
    CHECK(error_at_cut(good) < 0.005);
    CHECK(good.stats.at("compound_steps") > 0);
    CHECK(error_at_cut(linear_circuit(number, !right, "ignore")) > 0.1);

    const Result refused = linear_circuit(number, !right, "refuse");
    CHECK(refused.status == 2);
    CHECK(says(refused, "index 2"));
    CHECK(says(refused, number == 1 ? "v(5)" : "i(e2)"));

    const Result mended = linear_circuit(number, !right, "mend");
    CHECK(says(mended, "the part now also holds"));
    CHECK(error_at_cut(mended) < 0.005);
}

TEST_CASE("a manual partition must name something") {
    const Result result = simulate(gates() + one_pulse + chain("n", 3) + ".tran 1n 5n\n",
                                   {"--method", "compound-fast", "--partitioner", "manual:active=nowhere"});
    CHECK(result.status == 2);
    CHECK(says(result, "'nowhere' names no unknown"));
}

TEST_CASE("corners of a source in the active part do not cut the compound step") {
    const auto file = source_tree() / "circuits/charge_pump.yaml";
    // At the default, the clock's feedthrough of some microvolts is followed in the bias too.
    const Result result = simulate_file(file, {"--option", "vntol=1m"});
    constexpr double corners = 4 * 200;
    CHECK(result.stats.at("compound_steps") < corners / 2);
    CHECK(result.stats.at("refinement_steps") > 5 * result.stats.at("single_rate_steps"));
    const Result reference = simulate_file(file, tightly);
    for (const double t : {1e-6, 5e-6, 20e-6})
        CHECK_THAT(result.plot().at("v(out)", t), WithinRel(reference.plot().at("v(out)", t), 3e-3));
}

TEST_CASE("charge is not lost where the latent part pins the edge") {
    std::string netlist = gates() + ".model d D(IS=1e-14 CJO=10f RS=5)\nVP c0 0 PULSE(0 3 0 1n 1n 9n 20n)\n" +
                          chain("c", 2) + "D0 vdd t0 d\nCO t4 0 2p\nRO t4 m0 100k\n" +
                          ladder(300, "20k", "20f");
    for (int k = 0; k < 4; ++k)
        netlist += fmt::format("DP{0} t{0} t{1} d\nCP{0} t{0} c{2} 100f\n", k, k + 1, 1 + k % 2);
    netlist += ".save v(t4) v(m10)\n.tran 1n 1u\n";
    const Result result = simulate(netlist, compound_fast), reference = simulate(netlist, tightly);
    for (const char* signal : {"v(t4)", "v(m10)"})
        CHECK_THAT(result.plot().last(signal), WithinRel(reference.plot().last(signal), 3e-3));
    CHECK(result.stats.at("multirate_factor") > 10);
}

TEST_CASE("steps that an event undoes leave no device state behind") {
    // Meyer's charges are state, and each switch makes the host reject a compound step that was refined.
    std::string netlist = gates("tox=20n rd=20 rs=20") + one_pulse + chain("n", 150) +
                          ".model sw SW(VT=1.5 VH=0.2 RON=1k ROFF=1g)\n";
    for (int k = 20; k <= 100; k += 20)
        netlist += fmt::format("S{0} vdd o{0} n{0} 0 sw\nCO{0} o{0} 0 0.2p\nRO{0} o{0} 0 10k\n", k);
    netlist += ".save v(o20) v(o100)\n.tran 1n 30n\n";
    const Result result = simulate(netlist, compound_fast), reference = simulate(netlist, tightly);
    check_edges(result, reference, "v(o20)", 0.02e-9);
    check_edges(result, reference, "v(o100)", 0.08e-9);
    CHECK(result.stats.at("rejected_steps") >= 10);
    CHECK(result.stats.at("mean_active_share") < 0.75);
}

TEST_CASE("a jump of the solution is crossed") {
    // Without charge, x = u + 2 tanh x folds over where u = 2 tanh x - x is greatest.
    const std::string method = GENERATE("compound-fast", "compound-fast:fall_back=false", "sf-trapezoidal");
    const Result result = simulate("fold\nV1 u 0 PWL(0 -3 1 3)\nR1 u x 1\nB1 0 x I=2*tanh(v(x))\n"
                                   "R2 u y 1\nC2 y 0 1\n.tran 1m 1\n",
                                   {"--method", method});
    const auto times = crossings(result.plot(), "v(x)", 0);
    REQUIRE(times.size() == 1);
    CHECK_THAT(6 * times[0] - 3, WithinAbs(std::sqrt(2) - std::asinh(1), 0.01));
}

TEST_CASE("where everything moves, the steps are single-rate") {
    std::string netlist = gates() + "VF f 0 PULSE(0 3 0 0.2n 0.2n 2n 5n)\n";
    for (int k = 0; k < 300; ++k) netlist += fmt::format("X{0} f y{0} vdd inv\n", k);
    netlist += ".save v(y0)\n.tran 1n 50n\n";
    const Result result = simulate(netlist, compound_fast), single = simulate(netlist, {"--method", "bdf"});
    CHECK(result.stats.at("mean_active_share") > 0.95);
    CHECK(result.stats.at("newton_iterations") < 1.15 * single.stats.at("newton_iterations"));
    check_edges(result, single, "v(y0)", 2e-12);
}

TEST_CASE("a part that begins at a corner knows the charges of its transistors") {
    // Without the gate's capacitance, the charges of a and b would sum to zero.
    const std::string netlist =
        gates("cgso=0.3n rd=20 rs=20") + "VF f 0 PULSE(0 3 2n 0.2n 0.2n 1n 3n)\nRA f a 13k\nCA a b 30f\n" +
        "RB b 0 30k\nXA a y vdd inv\nVQ q0 0 0\n" + chain("q", 30) + ".save v(a)\n.tran 1n 20n\n";
    const Result result = simulate(netlist, {"--method", "sf-trapezoidal"}),
                 reference = simulate(netlist, tightly);
    CHECK(largest_error(result.plot(), "v(a)", [&](double t) { return reference.plot().at("v(a)", t); }) <
          0.01);
    CHECK(result.stats.at("mean_active_share") < 0.5);
}
