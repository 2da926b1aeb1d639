// How far a device may be left unevaluated, and how audits correct that.
#include "built.hpp"
#include "engine/parts.hpp"
#include "support/catch.hpp"

using namespace stampede::test;
using stampede::core::Bypass;

namespace {

const std::string diode_and_mosfet = "r1 a 0 1k\nd1 0 a d\nr2 g 0 1k\nr3 d 0 1k\nm1 d g 0 0 n\n"
                                     ".model d d\n.model n nmos vto=1\n";

/// Where the slack makes this error at full trust. Returns the number of audits.
int audit_steps(Bypass& bypass, int steps, double error) {
    int audits = 0;
    for (int step = 0; step < steps; ++step) {
        if (!bypass.audit_is_due()) continue;
        bypass.audited(error * bypass.trust() * bypass.trust());
        ++audits;
    }
    return audits;
}

} // namespace

TEST_CASE("a kept tangent is good to reltol, however far its node has swung") {
    const double reltol = GENERATE(1e-3, 1e-6);
    Built built(diode_and_mosfet + fmt::format(".option reltol={}\n", reltol));
    built["v(a)"] = built["v(g)"] = 1000;
    built.accept(1);
    const std::vector<double>& slack = built.circuit().equations.assembly.slack;
    // The errors of the tangents of an exponential, and of a square law at 0.1 V above its threshold.
    CHECK(std::pow(slack[built.place("v(a)")] / thermal_voltage, 2) / 2 < reltol);
    CHECK(std::pow(slack[built.place("v(g)")] / 0.1, 2) < reltol);
}

TEST_CASE("audits shrink a slack that does harm, even after a long time without any") {
    Built built(diode_and_mosfet);
    Bypass bypass(built.circuit().equations, built.system().bends());
    const int steps = 10000;
    CHECK(audit_steps(bypass, steps, 0) < steps / 10);

    const double error = 100;
    audit_steps(bypass, 200, error);
    CHECK(error * bypass.trust() * bypass.trust() < 1);
}

TEST_CASE("the slack returns soon after the harm has ended, however long that lasted") {
    Built built(diode_and_mosfet);
    Bypass bypass(built.circuit().equations, built.system().bends());
    for (int audit = 0; audit < 1000; ++audit) bypass.audited(10);
    audit_steps(bypass, 5000, 0);
    CHECK(bypass.trust() == 1);
}
