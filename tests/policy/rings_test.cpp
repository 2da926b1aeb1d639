// Which rings are followed, by which method, and which are ended.
#include "built.hpp"
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <stampede/draft/methods/stability_watch.hpp>

using namespace stampede::test;

namespace {

/// A tank of 5 kHz on a rail of 100 V, which a step of 30 mA sets ringing by `kicked_amplitude`.
std::string kicked_tank(const std::string& kick, const std::string& cards) {
    return "t\nv1 top 0 pwl(0 0 20m 100)\nl1 a top 1m\nc1 a top 1u\ne1 out 0 a top 1\n.save v(out)\ni1 top "
           "a " +
           kick + "\n" + cards;
}
const double kicked_amplitude = 0.03 * std::sqrt(1e3);

} // namespace

TEST_CASE("a small ring is followed in a run that is short enough for it") {
    const auto result = simulate(kicked_tank("pwl(0 0 14.8 0 14.800001 30m)", ".tran 15"));
    CHECK_THAT(crest(result.plot(), "v(out)", 14.99), WithinRel(kicked_amplitude, 0.01));
}

TEST_CASE("a small ring that soon dies by itself is followed in any run") {
    const auto result = simulate(kicked_tank("pwl(0 0 2 0 2.000001 30m)", "r1 a top 3k\n.tran 30"));
    CHECK_THAT(crest(result.plot(), "v(out)", 2.01), WithinRel(kicked_amplitude * std::exp(-10.0 / 6), 0.05));
}

TEST_CASE("a ring that has once proved parasitic is ended sooner when it returns") {
    const auto steps_of = [](const std::string& kick) {
        return simulate(kicked_tank(kick, "r1 a top 1meg\n.tran 30")).stats.at("steps");
    };
    CHECK(steps_of("pulse(0 30m 1 1u 1u 1 2)") < 29 * steps_of("pwl(0 0 1 0 1.000001 30m)") / 5);
}

TEST_CASE("the max_step that the warning gives does follow the ring") {
    const std::string circuit = kicked_tank("pwl(0 0 20.9 0 20.900001 30m)", ".tran 1 21 20.9");
    const std::string warning = simulate(circuit).err, key = "max_step=";
    REQUIRE_THAT(warning, ContainsSubstring(key));
    const double advice = std::stod(warning.substr(warning.find(key) + key.size()));
    const auto result = simulate(fmt::format("{} {}", circuit, advice), {"--method", "radau5"});
    CHECK_THAT(crest(result.plot(), "v(out)", 20.95), WithinRel(kicked_amplitude, 0.05));
}

TEST_CASE("a tank that a switch closes late keeps its energy, and most of it after any number of corners") {
    const auto crest_after = [](int corners) {
        std::string gate = "0 0";
        for (int k = 1; k <= corners; ++k) gate += fmt::format(" {}m {}", k, 0.1 * (k % 2));
        return crest(simulate("t\nc1 a 0 1u ic=1\ns1 a b g 0 sw\nl1 b 0 1m\nvg g 0 pwl(" + gate +
                              " 1 0 1.000001 1)\nv2 k 0 pwl(0 0 1 300)\nr1 k f 1k\nd1 0 f d\n.model d d\n"
                              ".model sw sw vt=0.5 ron=1u roff=1t\n.tran 0.1m 1.04 uic")
                         .plot(),
                     "v(a)", 1.039);
    };
    CHECK_THAT(crest_after(3), WithinAbs(1, 0.005));
    CHECK_THAT(crest_after(40), WithinAbs(1, 0.1));
}

TEST_CASE("auto finds a ring that lasts") {
    std::string among_damped = "l a 0 10n\nc a 0 10p ic=1\n.tran 0.2u uic\n";
    int k = 0;
    for (const double factor : {0.1, 0.3, 3.0, 10.0, 30.0, 100.0})
        among_damped += fmt::format("r{0} a t{0} 1g\nc{0} t{0} 0 {1}p\nl{0} t{0} 0 {1}n\nrq{0} t{0} 0 50\n",
                                    k++, 10 * factor);
    const std::string clamp = "d1 0 a d\n.model d d\n";
    const std::map<std::string, std::string> circuits{
        {"at 500 MHz, among damped ones", among_damped},
        {"of a lossy gyrator", "c1 a 0 1n ic=1\nc2 b 0 1n\nr1 a 0 1meg\nr2 b 0 1meg\ng1 a 0 b 0 1m\n"
                               "g2 0 b a 0 1m\n.tran 1m uic"},
        {"to which the drive is tuned",
         clamp + "v1 in 0 sin(0 1 5k)\nr1 in a 10k\nl1 a 0 1m\nc1 a 0 1u\n.tran 10m"},
        {"that has the whole of a slow cycle to itself",
         clamp + "v1 in 0 pulse(0 1 0 10n 10n 5u 10u)\nl1 in a 0.1u\nc1 a 0 100p\nr1 a 0 1k\n.tran 20u"},
    };
    for (const auto& [ring, cards] : circuits) {
        CAPTURE(ring);
        CHECK(simulate("t\n" + cards).method == "auto (using radau5)");
    }
}

TEST_CASE("auto spares the costlier method where a ring does not need it") {
    const std::string clamped = "l1 in a 1u\nc1 a 0 1n\nd1 0 a d\n.model d d\n";
    const std::map<std::string, std::string> circuits{
        {"too fast for any run",
         "v1 in 0 sin(0 1 1k)\nr1 in b 1k\nc1 b 0 1u\nl1 a 0 1n\nc2 a 0 1n\n.tran 10m"},
        {"resolved by max_step", "l1 a 0 1m\nc1 a 0 1u ic=1\n.tran 0.5u 2m 0 0.5u uic"},
        {"resolved by the drive", "v1 in 0 pulse(0 1 0 10n 10n 1u 2u)\nl1 in a 1m\nc1 a 0 1u\n.tran 2m"},
        {"set off by many cycles", clamped + "v1 in 0 pulse(0 1m 0 10u 10u 0.5m 1m)\nr1 a 0 10k\n.tran 20m"},
    };
    for (const auto& [ring, cards] : circuits) {
        CAPTURE(ring);
        CHECK(simulate("t\n" + cards).method == "auto (using bdf)");
    }
}

TEST_CASE("BDF keeps to order 2 until its steps are past those that would feed a dead ring") {
    const auto result = simulate("t\nv1 in 0 pwl(0 0 1u 5)\nr1 in a 1\nl1 a out 2u\nc1 out 0 5n\n.tran 10m",
                                 {"--method", "bdf"});
    // The ring lives for some 60 of the run's 16,000 periods.
    CHECK(result.stats.at("steps") < 16000);
}

TEST_CASE("a rough signal is taken for a ring that BDF feeds only where there is such a pole") {
    const auto is_held = [](const char* cards) {
        Built built(cards);
        const stampede::System system(built.system().abi());
        stampede::StabilityWatch watch;
        const std::vector correction(system.size(), built.tolerance("v(a)"));
        for (int k = 0; k < 50; ++k) watch.weigh(system, correction, 1, 0.3, 0.5);
        return watch.holds();
    };
    // A step of 1 s turns the first by a radian, and the second by a tenth of one.
    CHECK(is_held("r1 a 0 100\nc1 a 0 1\nl1 a 0 1\n"));
    CHECK(!is_held("r1 a 0 100\nc1 a 0 10\nl1 a 0 10\n"));
    CHECK(!is_held("r1 a 0 1\nc1 a 0 1\n"));
}

TEST_CASE("BDF seldom searches a rough signal for a ring, but never stops") {
    Built built("r1 a 0 100\nc1 a 0 1\nl1 a 0 1\n");
    const stampede::System system(built.system().abi());
    const std::vector correction(system.size(), built.tolerance("v(a)"));
    stampede::StabilityWatch watch;
    const auto take_steps = [&](int count, double step) {
        for (int k = 0; k < count; ++k) watch.weigh(system, correction, step * (1 + 1e-6 * k), 0.3, 0.5);
    };
    // As long as a kink lasts.
    take_steps(6, 1);
    CHECK(!watch.holds());

    const int vain_steps = 20000;
    take_steps(vain_steps, 0.01);
    CHECK(built.circuit().equations.context.statistics.factorizations < vain_steps / 100);
    take_steps(500, 1);
    CHECK(watch.holds());
}

TEST_CASE("the end of a ring that is under a hundredth of its signal gets no warning") {
    // The tank has swung by 100 V and 10 A before it is kicked.
    const auto warning_for = [](const char* amps) {
        return simulate(fmt::format("t\nv1 top 0 pwl(0 0 10 100)\nl1 a top 1m\nc1 a top 1u\n"
                                    "i1 top a pwl(0 0 10 10 20 10 20.000001 {})\n.tran 30",
                                    amps))
            .err;
    };
    CHECK_THAT(warning_for("10.2"), ContainsSubstring("rings by"));
    CHECK_THAT(warning_for("10.002"), !ContainsSubstring("rings by"));
}

TEST_CASE("the search for a pole survives hitting it exactly, and gives up where it cannot settle") {
    const auto near_one = [](const char* cards) {
        Built built(cards);
        return stampede::PoleFinder(stampede::System(built.system().abi()), 0).near(1, [](auto) {
            return true;
        });
    };
    CHECK(std::abs(near_one("r1 a 0 1\nc1 a 0 1\n").value_or(0) + 1.0) < 1e-6);
    // A real shift stays real, between the two poles of a tank.
    CHECK(!near_one("l1 a 0 1\nc1 a 0 1\n"));
}

TEST_CASE("a tank that its transistors damp only at first is followed as a ring") {
    const auto run =
        tabulate("t\nvc c 0 9.97\nv1 a 0 sin(0 0.4 10meg)\nv2 b 0 sin(0 -0.4 10meg)\nj1 x a k j\n"
                 "j2 x b k j\nrk k 0 2k\nck k 0 1n\nl1 c x 1u\nc1 x 0 58p\nc2 x out 5p\nrl out 0 500\n"
                 ".model j njf beta=1.304m rd=1 rs=1 lambda=2.25m vto=-3 is=33.57f cgd=1.6p pb=1 cgs=2.414p\n"
                 ".meas tran swing pp v(out) from=7u to=10u\n.tran 10u uic");
    // By ngspice 46, converged.
    CHECK_THAT(run.measurement("swing"), WithinRel(0.688, 0.01));
}

TEST_CASE("the care for a ring does not stall the steps in rounding") {
    const auto result =
        simulate("buck converter, whose switch is on at the operating point\n"
                 "vin in 0 12\nvt tri 0 pulse(0 2 0 3.9u 50n 10n 4u)\ng1 0 a 0 fb 100u\n"
                 "b3 a 0 i=10m*(max(v(a)-5,0)+min(v(a),0))\nb1 d 0 v=min(max(v(a),.02),4.98)\nro d ea 30\n"
                 "bg g 0 v=.5+.5*tanh(300*v(ea,tri))\ns1 in sw g 0 swi\nd1 0 sw dsch\nl1 sw o 15u\n"
                 "c1 o e 47u\nre e 0 40m\nrl o 0 3.3\ncf o fb 680p\ncp fb ea 47p\ncn fb 0 2p\nr1 o fb 17.5k\n"
                 "r2 fb 0 10k\n.tran 50n 320u\n.model dsch d(is=3u rs=.035 n=1.15 cjo=180p m=.45)\n"
                 ".model swi sw(vt=.5 vh=.05 ron=.05 roff=10meg)\n");
    // ngspice 46, at reltol=1e-5 and steps of 2 ns.
    CHECK_THAT(std::ranges::min(result.plot()["v(o)"]), WithinRel(1.54899, 1e-3));
}
