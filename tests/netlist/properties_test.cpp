// Properties of whole runs, on random circuits from fixed seeds.
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <Eigen/LU>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>
#include <random>

using namespace stampede::test;

namespace {

using Complex = std::complex<double>;

/// The engine's output is fixed by the standard, which that of its distributions is not.
class Random {
public:
    explicit Random(unsigned seed) : engine_(seed) {}
    int below(int count) { return static_cast<int>(engine_() % static_cast<unsigned>(count)); }
    /// Spread evenly over the decades.
    double between(double low, double high) { return low * std::pow(high / low, below(1000) / 1000.0); }
    template <class T>
    void shuffle(std::vector<T>& items) {
        for (int i = static_cast<int>(items.size()); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
    }

private:
    std::mt19937 engine_;
};

struct Part {
    char letter;
    std::vector<int> nodes; ///< 0 is ground
    double value;
};

struct Network {
    int node_count = 0;
    std::vector<Part> parts;
    std::vector<std::string> names; ///< of the nodes

    [[nodiscard]] std::string voltage(int node) const { return "v(" + names[node] + ")"; }
    [[nodiscard]] std::vector<std::string> nodes_of(const Part& part) const {
        std::vector<std::string> result;
        for (const int node : part.nodes) result.push_back(names[node]);
        return result;
    }
};

/// A tree of resistors reaches every node, and the sources and inductors form no loop, so there is one
/// solution.
Network random_network(Random& random, std::string_view other_letters) {
    Network network{4 + random.below(12), {}, {"0"}};
    const auto pair = [&] {
        const int first = random.below(network.node_count + 1);
        return std::vector{first, (first + 1 + random.below(network.node_count)) % (network.node_count + 1)};
    };
    for (int node = 1; node <= network.node_count; ++node) {
        network.names.push_back(fmt::format("n{}", node));
        network.parts.push_back({'r', {node, random.below(node)}, random.between(100, 1e4)});
        const char branch = node == 1 ? 'v' : "vlrrrr"[random.below(6)];
        if (branch != 'r')
            network.parts.push_back({branch, {node, random.below(node)}, random.between(0.1, 0.3)});
    }
    for (int i = 0; i < 2 * network.node_count; ++i) {
        Part part{other_letters[random.below(static_cast<int>(other_letters.size()))], pair(),
                  random.between(1, 10)};
        if (part.letter == 'g')
            for (const int node : pair()) part.nodes.push_back(node);
        part.value *=
            std::map<char, double>{{'r', 1e3}, {'c', 1e-7}, {'i', 1e-4}, {'g', 1e-6}, {'d', 1e-12}}.at(
                part.letter);
        network.parts.push_back(part);
    }
    return network;
}

std::string as_spice(const Network& network) {
    std::string text = "random\n.options reltol=1e-9 vntol=1e-12\n.op\n.ac lin 1 1k 1k\n.model d d\n";
    for (std::size_t i = 0; i < network.parts.size(); ++i) {
        const Part& part = network.parts[i];
        text += fmt::format("{}{} {} {}{}", part.letter, i, fmt::join(network.nodes_of(part), " "),
                            part.letter == 'd' ? "d is=" : "", part.value);
        text += part.letter == 'v' || part.letter == 'i' ? fmt::format(" ac {}\n", part.value) : "\n";
    }
    return text;
}

std::string as_yaml(const Network& network) {
    const std::map<char, std::string> kinds{{'r', "resistor, r"}, {'c', "capacitor, c"}, {'l', "inductor, l"},
                                            {'v', "vsource, dc"}, {'i', "isource, dc"},  {'g', "vccs, gain"},
                                            {'d', "diode, is"}};
    std::string text = "options: {reltol: 1e-9, vntol: 1e-12}\nanalyses: [op, ac: {spacing: lin, points: 1, "
                       "start: 1k, stop: 1k}]\ndevices:\n";
    for (std::size_t i = 0; i < network.parts.size(); ++i) {
        const Part& part = network.parts[i];
        text += fmt::format("  {}{}: {{type: {}: {}, nodes: [{}]", part.letter, i, kinds.at(part.letter),
                            part.value, fmt::join(network.nodes_of(part), ", "));
        text += part.letter == 'v' || part.letter == 'i' ? fmt::format(", ac: {}}}\n", part.value) : "}\n";
    }
    return text;
}

/// Modified nodal analysis at the complex frequency s. Unknown 0 is ground.
Eigen::VectorXcd solve(const Network& network, Complex s) {
    const auto is_branch = [](const Part& part) { return part.letter == 'v' || part.letter == 'l'; };
    const auto size =
        1 + network.node_count + std::count_if(network.parts.begin(), network.parts.end(), is_branch);
    Eigen::MatrixXcd a = Eigen::MatrixXcd::Zero(size, size);
    Eigen::VectorXcd b = Eigen::VectorXcd::Zero(size);
    const auto stamp = [&](int from, int to, int plus, int minus, Complex y) {
        a(from, plus) += y;
        a(from, minus) -= y;
        a(to, plus) -= y;
        a(to, minus) += y;
    };
    int branch = network.node_count;
    for (const auto& [letter, n, value] : network.parts) {
        if (letter == 'r') stamp(n[0], n[1], n[0], n[1], 1 / value);
        if (letter == 'c') stamp(n[0], n[1], n[0], n[1], s * value);
        if (letter == 'g') stamp(n[0], n[1], n[2], n[3], value);
        if (letter == 'i') b(n[0]) -= value, b(n[1]) += value;
        if (letter != 'v' && letter != 'l') continue;
        stamp(n[0], n[1], ++branch, 0, 1);
        stamp(branch, 0, n[0], n[1], 1);
        if (letter == 'v') b(branch) = value;
        if (letter == 'l') a(branch, branch) = -s * value;
    }
    a.row(0).setZero();
    a(0, 0) = 1;
    b(0) = 0;
    return a.partialPivLu().solve(b);
}

void check_same(const Network& one, const Result& first, const Network& other, const Result& second) {
    for (int node = 1; node <= one.node_count; ++node) {
        const std::string signal = one.voltage(node), renamed = other.voltage(node);
        CHECK_THAT(first.plot("Operating").last(signal),
                   WithinAbs(second.plot("Operating").last(renamed), 1e-7));
        CHECK(std::abs(first.plot("AC").phasor(signal, 0) - second.plot("AC").phasor(renamed, 0)) < 1e-7);
    }
}

} // namespace

TEST_CASE("Random linear networks agree with a dense solve") {
    const unsigned seed = GENERATE(range(1U, 26U));
    Random random(seed);
    const Network network = random_network(random, "rrccig");
    CAPTURE(seed, as_spice(network));
    const Result result = simulate(as_spice(network));
    const Eigen::VectorXcd dc = solve(network, 0), ac = solve(network, {0, 2e3 * std::numbers::pi});
    for (int node = 1; node <= network.node_count; ++node) {
        CHECK_THAT(result.plot("Operating").last(network.voltage(node)), WithinAbs(dc(node).real(), 1e-9));
        CHECK(std::abs(result.plot("AC").phasor(network.voltage(node), 0) - ac(node)) < 1e-9);
    }
}

TEST_CASE("Order, names and format do not change a nonlinear circuit's results") {
    const unsigned seed = GENERATE(range(101U, 116U));
    Random random(seed);
    const Network network = random_network(random, "rcidd");
    CAPTURE(seed, as_spice(network));
    const Result result = simulate(as_spice(network));

    Network other = network;
    random.shuffle(other.parts);
    for (int node = 1; node <= other.node_count; ++node)
        other.names[node] = fmt::format("/{}+{}", random.below(1000), node);
    check_same(network, result, other, simulate(as_spice(other)));
    check_same(network, result, network, simulate_yaml(as_yaml(network)));
}

TEST_CASE("The charge on an island of capacitors is conserved") {
    const unsigned seed = GENERATE(range(201U, 207U));
    const std::string method = GENERATE("euler", "trapezoidal", "bdf", "radau5");
    Random random(seed);
    // Resistors and a diode move charge within the island, but only capacitors lead out of it. The one from
    // each node to the drive is nonlinear: q = c (x + 0.1 x^3).
    const int size = 2 + random.below(4);
    std::vector<double> to_drive, to_ground;
    std::string text = fmt::format("island\nV1 in 0 PULSE(0 {} 1u 0.2u 0.3u 2u 5u)\nRin in drive 100\nD1 n0 "
                                   "n1 d\n.model d d\n.tran 0.1u 52u uic\n",
                                   random.between(1, 4));
    for (int i = 0; i < size; ++i) {
        text += fmt::format("Ca{0} n{0} drive Q={1}*(x+0.1*x**3)\n", i,
                            to_drive.emplace_back(random.between(1e-10, 1e-9)));
        text += fmt::format("Cb{0} n{0} 0 {1}\n", i, to_ground.emplace_back(random.between(1e-10, 1e-9)));
        if (i > 0) text += fmt::format("R{} n{} n{} {}\n", i, i, random.below(i), random.between(1e3, 1e5));
    }
    CAPTURE(seed, method, text);
    const Result result = simulate(text + ".options reltol=1e-5", {"--method", method});
    double total = 0, scale = 0;
    for (int i = 0; i < size; ++i) {
        const double v = result.plot().last(fmt::format("v(n{})", i)), x = v - result.plot().last("v(drive)");
        total += to_drive[i] * (x + 0.1 * x * x * x) + to_ground[i] * v;
        scale += std::abs(to_ground[i] * v);
    }
    CHECK(scale > 1e-11);
    CHECK(std::abs(total) < 1e-4 * scale);
}
