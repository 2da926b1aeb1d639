#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

using namespace stampede::test;

// Voltages that have no closed form are those of ngspice 46.

TEST_CASE("the transistor that is marked off is the one that a latch leaves off") {
    struct Latch {
        std::string netlist; ///< the first transistor pulls a down, the second b
        double high;
    };
    for (const auto& [netlist, high] : std::vector<Latch>{
             {"r1 s a 1k\nr2 s b 1k\nr3 b c 10k\nr4 a d 10k\nq1 a c 0 q {}\nq2 b d 0 q {}\n.model q npn",
              4.61988},
             {"r1 s a 10k\nr2 s b 10k\nm1 a b 0 0 n {}\nm2 b a 0 0 n {}\n.model n nmos vto=1 kp=1m", 5},
             {"m1 a b 0 0 n {}\nm2 b a 0 0 n {}\nm3 a b s s p\nm4 b a s s p\n"
              ".model n nmos vto=1 kp=1m\n.model p pmos vto=-1 kp=1m",
              5},
             {"r1 s a 1k\nr2 s b 1k\nm1 a b 0 n {}\nm2 b a 0 n {}\n.model n vdmos vto=2 kp=1", 5},
             // In these, the first iteration is too soon for the mark to have gone round the loop.
             {"r1 s a 10k\nr2 s b 10k\nm1 a b 0 0 n {}\nm2 b d 0 0 n {}\nm3 s a d d w\nr3 d 0 100k\n"
              ".model w nmos vto=2 kp=1m\n.model n nmos vto=1 kp=1m",
              5},
             {"r1 s a 10k\nr2 s b 10k\ne1 c 0 b s 1\nb2 d 0 v=v(a)^3/25-5\nj1 a c 0 j {}\nj2 b d 0 j {}\n"
              ".model j njf vto=-2 beta=1m",
              5}})
        for (const char* analysis : {".op", ".tran 1n 10n", ".dc vs 5 5 1"})
            for (const bool first : {true, false}) {
                const std::string text =
                    fmt::format(fmt::runtime(netlist), first ? "off" : "", first ? "" : "off");
                CAPTURE(text, analysis);
                const auto result = simulate("t\nvs s 0 5\n" + text + '\n' + analysis);
                CHECK_THAT(result.plot().last(first ? "v(a)" : "v(b)"), WithinAbs(high, 1e-3));
                CHECK(result.plot().last(first ? "v(b)" : "v(a)") < 0.5);
            }
}

TEST_CASE("a pair of transistors that are marked off blocks") {
    const auto result =
        simulate("t\nv1 s 0 5\nr1 s a 47\nq1 g b a p off\nq2 b g 0 n off\nr2 g 0 220\nd1 a b d\nd2 g b d\n"
                 ".model d d\n.model p pnp bf=2 is=1p\n.model n npn bf=80 is=1p\n.op");
    CHECK_THAT(result.plot().last("v(a)"), WithinAbs(5, 1e-3));
}

TEST_CASE("a device that is marked off is let go where it cannot stay off") {
    // kT/q ln(1 mA / 10 fA)
    for (const char* drive : {"i1 0 a 1m", "v1 s 0 1000.655\nr1 s a 1meg"})
        CHECK_THAT(
            simulate(fmt::format("t\n{}\nd1 a 0 d off\n.model d d is=1e-14\n.op", drive)).plot().last("v(a)"),
            WithinAbs(0.65512, 1e-4));
}
