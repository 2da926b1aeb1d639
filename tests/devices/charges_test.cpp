// Transistors' charges in transients, against ngspice at tight settings.
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::test {
namespace {

/// Gates whose delays are set by the charges of the next.
std::string gates(const std::string& cell, int idle) {
    std::string text = "t\nvdd vdd 0 5\nvin n0 0 pulse(0 5 2n 1n 1n 25n)\n.global vdd\n.subckt gate a y\n" +
                       cell + ".ends\n";
    for (int k = 0; k < 3; ++k) text += fmt::format("x{0} n{0} n{1} gate\n", k, k + 1);
    for (int k = 0; k < idle; ++k) text += fmt::format("xi{0} vdd idle{0} gate\n", k);
    return text + ".save v(n1) v(n2) v(n3)\n";
}

std::string inverter(const std::string& level) {
    const std::string common = level + " tox=20n nsub=2e16 cj=0.4m cjsw=0.3n cgso=0.2n cgdo=0.2n\n";
    return "mn y a 0 0 n w=3u l=6u ad=9p pd=12u\nmp y a vdd vdd p w=6u l=6u ad=18p pd=18u\n"
           ".model n nmos vto=0.7 uo=600 " +
           common + ".model p pmos vto=-0.8 uo=250 " + common;
}

} // namespace

TEST_CASE("gates of transistors switch as they do in ngspice") {
    const std::string cell =
        GENERATE(inverter("level=1"), inverter("level=2 vmax=6e4 nfs=1e11 xj=0.3u"),
                 inverter("level=3 vmax=1e5 nfs=1e11 theta=0.1"),
                 std::string("rb a b 5k\nq1 y b 0 q\nrc vdd y 1k\n.model q npn bf=60 rb=50 cje=0.4p cjc=0.3p "
                             "xcjc=0.7 cjs=0.2p tf=0.2n tr=2n\n"));
    const Scratch folder;
    folder.write("a.cir", gates(cell, 0) + ".options reltol=1e-6 vntol=1e-9\n.tran 2p 60n 0 2p\n.end\n");
    REQUIRE(execute({"ngspice", "-b", "-r", "a.raw", "a.cir"}, folder.path()).status == 0);
    const RawPlot peer = read_raw(folder / "a.raw").at(0);

    for (const auto& [method, idle] : {std::pair{"auto", 0}, {"compound-fast", 60}}) {
        const Result ours = simulate(gates(cell, idle) + ".tran 0.1n 60n\n", {"--method", method});
        for (const char* signal : {"v(n1)", "v(n2)", "v(n3)"}) {
            double worst = 0;
            for (double t = 0; t < 60e-9; t += 0.1e-9)
                worst = std::max(worst, std::abs(ours.plot().at(signal, t) - peer.at(signal, t)));
            CAPTURE(cell, method, signal);
            CHECK(std::ranges::max(peer[signal]) - std::ranges::min(peer[signal]) > 3);
            CHECK(worst < 0.05);
        }
    }
}

} // namespace stampede::test
