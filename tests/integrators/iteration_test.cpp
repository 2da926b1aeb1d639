// The iterations of radau3 and radau7, watched through the evaluations that they ask of a real system.
#include "library/simulator.hpp"
#include "solve/built_circuit.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <stampede/abi/integrator.h>

#include <fmt/format.h>

#include <complex>

using namespace stampede::core;
using namespace stampede::test;

namespace {

using Complex = std::complex<double>;

/// The iterates of the last stage in one step of length 1 on x' = z x, with x = v(re) + i v(im).
std::vector<Complex> iterates(const std::string& method, Complex z) {
    const Scratch scratch;
    const auto file = scratch.write(
        "test.cir",
        fmt::format("x' = z x\nC1 re 0 1\nC2 im 0 1\nG1 0 re re 0 {0}\nG2 0 im im 0 {0}\nG3 re 0 im 0 {1}\n"
                    "G4 0 im re 0 {1}\n.options reltol=1e-12 vntol=1e-14\n.tran 1 1 uic",
                    z.real(), z.imag()));
    const Reporter quiet = [](Severity, const std::string&) {};
    Catalogue catalogue({plugin_folder()}, quiet);
    const FlatCircuit flat = flatten(read_circuit(file, catalogue, false, quiet), {}, catalogue, quiet);
    Statistics statistics;
    Context context(catalogue, flat.options, quiet, statistics, 1);
    BuiltCircuit built(flat, context);
    built.x = {1, 0};
    built.equations.linearise_at(0, built.x.data());
    built.system.commit_at(0, built.x.data());

    static std::vector<Complex> seen;
    static decltype(stampede_system::evaluate) evaluate = nullptr;
    seen.clear();
    evaluate = std::exchange(built.system.abi()->evaluate,
                             [](stampede_system* system, double t, const double* x, uint32_t flags, double* q,
                                double* j, uint32_t* limited) {
                                 if (t == 1) seen.emplace_back(x[0], x[1]);
                                 return evaluate(system, t, x, flags, q, j, limited);
                             });

    const HostedPlugin plugin(context, STAMPEDE_INTEGRATOR, Choice::parse(method));
    const auto& integrator = plugin.table<stampede_integrator>();
    const stampede_transient transient{sizeof transient, 1, 1, 1};
    stampede_step step{.size = sizeof step, .end = 1, .horizon = 1};
    REQUIRE(plugin.check(integrator.start(plugin.self(), built.system.abi(), &transient)));
    REQUIRE(plugin.check(integrator.restart(plugin.self(), 0, built.x.data(), STAMPEDE_BEGINNING)));
    REQUIRE(plugin.check(integrator.try_step(plugin.self(), &step)));
    return seen;
}

/// Per pass of the solver, of which there are two between evaluations; taken over `span` evaluations.
double contraction(const std::vector<Complex>& x, std::size_t span) {
    REQUIRE(x.size() >= span + 3);
    return std::pow(std::abs(x[span + 2] - x[span + 1]) / std::abs(x[2] - x[1]),
                    0.5 / static_cast<double>(span));
}

} // namespace

TEST_CASE("the one-matrix iteration of radau3 contracts as its theory says") {
    const double root6 = std::sqrt(6.0);
    const auto z = GENERATE_COPY(Complex(0, root6), Complex(-root6, 0), Complex(0, 0.5), Complex(-3, 10));
    const double rate = (2 / root6 - 2.0 / 3) * std::abs(z) / std::norm(1.0 - z / root6);
    CAPTURE(z);
    CHECK_THAT(contraction(iterates("radau3", z), 1), WithinRel(rate, 1e-4));
    CHECK(rate <= 1 - root6 / 3 + 1e-12);
}

TEST_CASE("PSIDE's iteration contracts within its bounds") {
    const auto [z, bound] =
        GENERATE(table<Complex, double>({{{0, 5}, 0.447}, {{0, 8}, 0.447}, {{-5, 0}, 0.224}}));
    const double rate = contraction(iterates("radau7", z), 6);
    CAPTURE(z);
    CHECK((rate > bound / 2 && rate < 1.1 * bound));
}

TEST_CASE("both iterations are done with a stiff component after two passes") {
    const std::string method = GENERATE("radau3", "radau7");
    CHECK(std::abs(iterates(method, -1e9).at(1)) < 1e-6);
}

TEST_CASE("P removes the ringing of an unknown of index 1") {
    const auto swing = [](const std::string& method) {
        const auto result =
            simulate_file(source_tree() / "circuits/methods/trapezoidal_ringing.yaml", {"--method", method});
        const auto error = [&](double t) { return result.plot().at("v(2)", t) - std::cos(t); };
        return std::pair(error(0.04) - error(0.02), error(2) - error(1.98));
    };
    const auto [plain_early, plain_late] = swing("trapezoidal:stabilise=off");
    CHECK(plain_early > 0.15);
    CHECK(plain_late > 0.15);
    const auto [early, late] = swing("trapezoidal");
    CHECK_THAT(early, WithinAbs(0, 2e-4));
    CHECK_THAT(late, WithinAbs(0, 2e-4));
}
