#include "library/simulator.hpp"
#include "solve/built_circuit.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <random>

namespace stampede::test {
namespace {

using Complex = std::complex<double>;

/// Rows of cells. A cell has an inductor, a floating source and a one-way gain; a row is a subcircuit too.
std::string nested_circuit(int rows, int cells) {
    std::string text =
        "nested\n.subckt cell a y\nR1 a m 1k\nL1 m n 1u\nV1 n y 0.1\nG1 y 0 a 0 1u\nC1 m 0 1n\n.ends\n"
        ".subckt row n0 last\n";
    for (int k = 0; k < cells; ++k) text += fmt::format("X{0} n{0} n{1} cell\n", k, k + 1);
    text += fmt::format("R1 n{} last 1k\n.ends\nI1 0 t0 SIN(0 1m 100k)\n", cells);
    for (int k = 0; k < rows; ++k) text += fmt::format("X{0} t{0} t{1} row\nR{0} t{1} 0 10k\n", k, k + 1);
    return text;
}

/// The solver as the core holds it, for matrices of a circuit's pattern with any values.
class Bench {
public:
    Bench(const std::string& netlist, const std::string& partitioner, unsigned threads)
        : catalogue_({plugin_folder()}, ignore_), circuit_(flat(netlist, partitioner)),
          context_(catalogue_, circuit_.options, ignore_, statistics_, threads), built_(circuit_, context_) {}

    [[nodiscard]] const core::Lists<std::uint32_t>& pattern() const {
        return built_.equations.factors.pattern;
    }
    [[nodiscard]] core::Factorizations& matrix() { return built_.equations.factors; }

    template <class Scalar>
    bool factor(const std::vector<Scalar>& values) {
        return matrix().factor_custom(1, std::is_same_v<Scalar, Complex>, [&](std::span<double> out) {
            std::copy_n(reinterpret_cast<const double*>(values.data()), out.size(), out.begin());
        });
    }

    /// |A x - b| / (|A| |x| + |b|) in the maximum norm, for entries of size about 1.
    template <class Scalar>
    double backward_error(const std::vector<Scalar>& values, std::vector<Scalar> b, bool transposed) {
        std::vector<Scalar> x = b;
        matrix().solve(1, reinterpret_cast<double*>(x.data()), transposed);
        for (std::uint32_t row = 0, k = 0; row < x.size(); ++row)
            for (const std::uint32_t column : pattern()[row])
                b[transposed ? column : row] -= values[k++] * x[transposed ? row : column];
        double residual = 0, size = 1;
        for (std::size_t k = 0; k < x.size(); ++k) {
            if (!std::isfinite(std::abs(b[k]))) return 1;
            residual = std::max(residual, std::abs(b[k]));
            size = std::max(size, std::abs(x[k]));
        }
        return residual / size;
    }

private:
    core::FlatCircuit flat(const std::string& netlist, const std::string& partitioner) {
        return core::flatten(core::read_circuit_text("c.cir", netlist, catalogue_, false, ignore_),
                             {{}, {{"solver", "schur"}, {"partitioner", partitioner}}}, catalogue_, ignore_);
    }

    core::Reporter ignore_ = [](core::Severity, const std::string&) {};
    core::Catalogue catalogue_;
    core::FlatCircuit circuit_;
    core::Statistics statistics_;
    core::Context context_;
    core::BuiltCircuit built_;
};

template <class Scalar>
Scalar draw(std::mt19937& random) {
    const auto real = [&] {
        return (random() % 2 == 0 ? 1 : -1) * std::uniform_real_distribution(0.5, 2.0)(random);
    };
    if constexpr (std::is_same_v<Scalar, Complex>)
        return {real(), real()};
    else
        return real();
}

/// Each round changes a few entries or all, and makes some diagonal ones tiny, so that pivots move between
/// parts.
template <class Scalar>
void solve_random_matrices(Bench& bench, int rounds) {
    std::mt19937 random(7);
    std::vector<Scalar> values(bench.pattern().items.size()), b(bench.pattern().size());
    for (int round = 0; round < rounds; ++round) {
        for (std::uint32_t row = 0, k = 0; row < b.size(); ++row)
            for (const std::uint32_t column : bench.pattern()[row]) {
                if (round % 4 == 0 || random() % 50 == 0)
                    values[k] = draw<Scalar>(random) * (row == column && random() % 3 == 0 ? 1e-14 : 1.0);
                ++k;
            }
        for (Scalar& entry : b) entry = draw<Scalar>(random);
        REQUIRE(bench.factor(values));
        CHECK(bench.backward_error(values, b, false) < 1e-9);
        CHECK(bench.backward_error(values, b, true) < 1e-9);
    }
}

TEST_CASE("schur solves real and complex systems and their transposes") {
    const std::string partitioner =
        GENERATE("hierarchy", "hierarchy:depth=1", "graph", "graph:parts=500,smallest=4");
    INFO(partitioner);
    Bench small(nested_circuit(4, 5), partitioner, 1), threaded(nested_circuit(20, 40), partitioner, 2);
    solve_random_matrices<double>(small, 40);
    solve_random_matrices<Complex>(small, 40);
    solve_random_matrices<double>(threaded, 3);
}

TEST_CASE("schur names the unknown of a singular matrix, and recovers") {
    Bench bench(nested_circuit(3, 3), "hierarchy", 1);
    std::mt19937 random(3);
    std::vector<double> values(bench.pattern().items.size());
    for (double& value : values) value = draw<double>(random);
    for (std::uint32_t lost = 0; lost < bench.pattern().size(); ++lost) {
        std::vector<double> singular = values;
        for (std::size_t k = 0; k < values.size(); ++k)
            if (bench.pattern().items[k] == lost) singular[k] = 0;
        CHECK_FALSE(bench.factor(singular));
        CHECK(bench.matrix().singular_unknown(1) == lost);
        REQUIRE(bench.factor(values));
        CHECK(bench.backward_error(values, std::vector(bench.pattern().size(), 1.0), false) < 1e-9);
    }
}

const Words by_hierarchy{"--solver", "schur", "--partitioner", "hierarchy"};

TEST_CASE("The current of a lone source in a subcircuit is lifted") {
    const Result run = simulate(
        "t\n.subckt battery p m\nV1 p m 3\n.ends\nX1 a b battery\nR1 a 0 1\nR2 b 0 2\n.op\n", by_hierarchy);
    CHECK_THAT(run.plot().last("v(a)"), WithinRel(1, 1e-12));
    CHECK_THAT(run.plot().last("i(x1.v1)"), WithinRel(-1, 1e-12));
    CHECK(run.stats.at("parts") == 2);
    CHECK(run.stats.at("lifted_unknowns") == 1);
}

/// Two driven clippers that load each other, and `quiet` more that nothing drives.
std::string clippers(int quiet) {
    std::string text =
        "clippers\n.model d d is=1e-12 cjo=1n\n"
        ".subckt clip a y\nR1 a m 100\nD1 m n d\nR2 n 0 50\nC1 m 0 10n\nR3 m y 200\n.ends\n"
        "V1 in 0 SIN(0 5 10k)\nR0 in a 50\nX1 a b clip\nX2 b out clip\nD0 0 b d\nRL out 0 1k\nV2 bias 0 2\n";
    for (int k = 0; k < quiet; ++k) text += fmt::format("XQ{0} bias q{0} clip\nRQ{0} q{0} 0 1k\n", k);
    return text + ".tran 1u 200u\n";
}

Words operator+(Words first, const Words& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

double largest_difference(const RawPlot& a, const RawPlot& b, std::string_view signal) {
    double largest = 0;
    for (std::size_t k = 0; k < a.size(); ++k)
        largest = std::max(largest, std::abs(a[signal][k] - b.at(signal, a.sweep()[k])));
    return largest;
}

const Words fixed_steps{"--method", "euler", "--controller", "fixed:step=2u"};

TEST_CASE("K = S = 1 gives flat Newton's iterates") {
    // Newton stops once an update is below newton_tol, so each value exposes a different iterate.
    const auto solve = [](const std::string& solver, const std::string& tolerance) {
        const Words parts = solver == "klu" ? Words{} : Words{"--partitioner", "hierarchy"};
        return simulate(clippers(0), fixed_steps + parts +
                                         Words{"--solver", solver, "--option", "bypass=off", "--option",
                                               "newton_tol=" + tolerance});
    };
    const Result converged = solve("klu", "1e-10");
    for (const std::string tolerance : {"10", "0.1", "1e-2"}) {
        INFO(tolerance);
        const Result flat = solve("klu", tolerance), levels = solve("schur:k=1,s=1", tolerance);
        CHECK(levels.stats.at("newton_iterations") == flat.stats.at("newton_iterations"));
        CHECK(largest_difference(levels.plot(), flat.plot(), "v(x2.n)") < 1e-11);
        CHECK(largest_difference(converged.plot(), flat.plot(), "v(x2.n)") > 1e-7);
        CHECK(largest_difference(solve("schur:k=2,s=1", tolerance).plot(), flat.plot(), "v(x2.n)") > 1e-9);
    }
}

TEST_CASE("Multilevel Newton converges to flat Newton's solution for any K and S") {
    const Result flat =
        simulate(clippers(0), fixed_steps + Words{"--option", "newton_tol=1e-10", "--option", "bypass=off"});
    for (const std::string solver : {"schur", "schur:k=1", "schur:k=3", "schur:s=3", "schur:k=50,s=50"}) {
        INFO(solver);
        const Result run = simulate(clippers(0), fixed_steps + Words{"--solver", solver, "--partitioner",
                                                                     "hierarchy", "--option", "reltol=1e-6"});
        CHECK(largest_difference(run.plot(), flat.plot(), "v(out)") < 1e-5);
    }
}

TEST_CASE("Parts that stay as they are cost no evaluations and no factorisations") {
    constexpr int quiet = 100;
    const Result run = simulate(clippers(quiet),
                                fixed_steps + Words{"--solver", "schur:k=10", "--partitioner", "hierarchy"});
    CHECK(run.stats.at("parts") == quiet + 3);
    CHECK(run.stats.at("parts_reused") > 10 * run.stats.at("parts_factored"));
    CHECK(run.stats.at("device_evaluations") < 0.2 * quiet * run.stats.at("newton_iterations"));
}

TEST_CASE("schur gives the same bits on any number of threads") {
    const std::string netlist = nested_circuit(20, 40) + ".save v(t1) v(t20)\n.tran 1u 5u\n";
    const Result one = simulate(netlist, by_hierarchy + Words{"--threads", "1"}),
                 two = simulate(netlist, by_hierarchy + Words{"--threads", "2"});
    CHECK(one.plot().real == two.plot().real);
    CHECK(one.stats.at("parts") == 1 + 20 + 20 * 40);
}

TEST_CASE("graph finds parts in a flat netlist, which to hierarchy is one") {
    std::string ladder = "ladder\nI1 0 n0 1\nRend n200 0 1\n.op\n";
    for (int k = 0; k < 200; ++k) ladder += fmt::format("R{0} n{0} n{1} 1\n", k, k + 1);
    const Result flat = simulate(ladder, by_hierarchy),
                 cut = simulate(ladder, {"--solver", "schur", "--partitioner", "graph:parts=4"});
    CHECK(flat.stats.at("parts") == 1);
    CHECK(cut.stats.at("parts") >= 5); // four and the root, if the other separators are empty
    CHECK_THAT(cut.plot().last("v(n0)"), WithinRel(201, 1e-10));
}

TEST_CASE("hierarchy lets a multirate method refine only the instances that move") {
    const Words tight{"--option", "reltol=1e-5"};
    const Result single = simulate(clippers(100), tight + Words{"--method", "bdf"}),
                 multi = simulate(clippers(100),
                                  tight + Words{"--method", "compound-fast", "--partitioner", "hierarchy"});
    CHECK(largest_difference(multi.plot(), single.plot(), "v(out)") < 0.01);
    CHECK(multi.stats.at("refinement_steps") > 2 * multi.stats.at("compound_steps"));
    CHECK(simulate(clippers(0), {"--method", "compound-fast", "--partitioner", "graph"}).status == 2);
}

} // namespace
} // namespace stampede::test
