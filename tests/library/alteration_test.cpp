// An altered circuit is the circuit that would have been read with those values.
#include "session.hpp"

#include <fmt/format.h>

#include <cmath>
#include <random>

namespace stampede::test {

TEST_CASE("an alteration builds only the instances that it touches") {
    Session session("t\n.param g=1\ni1 0 a 12\ny1 a 0 1\ny2 a 0 {g}\ny3 a 0 {2*g}\ny4 a 0 2\n");
    CHECK_THAT(session.run()["v(a)"], WithinRel(2.0, 1e-12));
    const auto built_after = [&](const char* key, double value, double volts) {
        session.heard.clear();
        session.set(key, value);
        CHECK_THAT(session.run()["v(a)"], WithinRel(volts, 1e-12));
        std::string names;
        for (const std::string& note : session.heard) names += note.substr(note.find(": ") + 2, 2);
        return names;
    };
    CHECK(built_after("y1", 7, 1) == "y1");
    CHECK(built_after("g", 5, 0.5) == "y2y3");
    CHECK(built_after("i1", 48, 2).empty());
    CHECK(built_after("y4.g", 0, 48.0 / 22) == "y4y1y2y3y4"); // the pattern changes
}

TEST_CASE("any run of alterations gives what a circuit that is read with those values gives") {
    const std::string circuit =
        "t\n.param load=2k gain=2 width=10u level=1\n.options reltol=1e-7\nvcc vcc 0 9\nvin in 0 dc 1 ac 1 "
        "pulse({level} 2)\n"
        "rb in b 20k\nq1 c b e q\nrc vcc c {load}\nre e 0 100\nx1 c g half\nm1 d g 0 0 n w={width} l=2u\nm2 "
        "d g 0 0 n w=4u l=2u m=2\n"
        "m3 d g 0 0 n w=4u l=2u\nrd vcc d 10k\nb1 o 0 v=gain*tanh(v(d)/5)\nd1 o k d\nrk k 0 1k\nl1 d p "
        "1m\nrp p 0 50k\nl2 s 0 1m\nrs s 0 1k\n"
        "k1 l1 l2 0.9\nc1 c 0 1n\ns1 k 0 in 0 sw\n.subckt half a y r=100k\nr1 a y {r}\nr2 y 0 30k\n.ends\n"
        ".model q npn rb=10 cje=1p\n.model n nmos vto=0.7 kp=50u tox=20n\n.model d d\n.model sw sw vt=1 "
        "ron=500\n"
        ".save all @m1[gm] @m2[cgs] @q1[gx] p(x1) i(q1:b)\n";
    const std::vector<std::pair<const char*, double>> keys{
        {"load", 2e3},  {"gain", 2},    {"width", 1e-5}, {"level", 1},   {"vcc", 9},
        {"vin.dc", 1},  {"re", 100},    {"q.bf", 100},   {"q.rb", 10},   {"n.vto", 0.7},
        {"m3.w", 4e-6}, {"m1.l", 2e-6}, {"x1.r", 1e5},   {"x1.r2", 3e4}, {"d.rs", 5},
        {"l1", 1e-3},   {"c1", 1e-9},   {"temp", 50},    {"sw.ron", 500}};
    std::mt19937 random(GENERATE(1U, 2U, 3U));
    const Session altered(circuit);
    std::vector<std::pair<const char*, double>> made;
    for (int round = 0; round < 40; ++round) {
        const auto [key, usual] = keys[random() % keys.size()];
        const bool may_vanish = std::string_view(key) == "q.rb" || std::string_view(key) == "d.rs";
        made.emplace_back(key, may_vanish && random() % 2 == 0
                                   ? 0
                                   : usual * std::uniform_real_distribution(0.7, 1.4)(random));
        altered.set(key, made.back().second);
        if (round % 7 == 3)
            altered.run("dc", {"sweep", "vin", "start", "0", "stop", "2", "step", "1", "sweep2", "load",
                               "start2", "1k", "stop2", "2k", "step2", "1k"});
        const Session fresh(circuit);
        for (const auto& [earlier, value] : made) {
            const std::string text =
                std::string_view(earlier) == "temp" ? fmt::format("{}", value) : fmt::format("({})", value);
            REQUIRE(stampede_set_text(fresh.get(), earlier, text.c_str()) == STAMPEDE_OK);
        }
        for (const char* analysis : {"op", "ac"}) {
            const std::vector<const char*> settings =
                *analysis == 'o'
                    ? std::vector<const char*>{}
                    : std::vector{"spacing", "lin", "points", "1", "start", "1meg", "stop", "1meg"};
            const auto got = altered.run(analysis, settings), right = fresh.run(analysis, settings);
            for (const char* signal : {"v(c)", "v(d)", "v(k)", "v(s)", "i(vcc)", "@m1[gm]", "@m2[cgs]",
                                       "@q1[gx]", "p(x1)", "i(q1:b)"}) {
                CAPTURE(round, key, analysis, signal);
                CHECK_THAT(got[signal], WithinRel(right[signal], 1e-4) || WithinAbs(right[signal], 1e-20));
            }
        }
    }
}

TEST_CASE("the operating point stays on its branch until a reset") {
    const Session latch("t\nv1 in 0 2\nr1 out 0 1k\nb1 out 0 v=tanh(5*(v(in)+v(out)))\n");
    CHECK(latch.run()["v(out)"] > 0.99);
    latch.set("v1", -0.2);
    CHECK(latch.run()["v(out)"] > 0.99);
    // So it does in a circuit that is built anew, and in an analysis that builds its own.
    REQUIRE(stampede_save(latch.get(), "i(r1)") == STAMPEDE_OK);
    CHECK(latch.run()["v(out)"] > 0.99);
    const double out = latch.run()["v(out)"], slope = 5 * (1 - out * out);
    CHECK_THAT(latch.run("tf", {"output", "v(out)", "input", "v1"})["transfer_function"],
               WithinRel(slope / (1 - slope), 1e-2));
    latch.set("v1", -2);
    CHECK(latch.run()["v(out)"] < -0.99);
    REQUIRE(stampede_reset(latch.get()) == STAMPEDE_OK);
    CHECK(latch.run()["v(out)"] > 0.99);
}

TEST_CASE("a sweep leaves the circuit as it found it") {
    const auto result = simulate("t\nv1 a 0 4\nr1 a b 1k\nr2 b 0 3k\n.dc v1 0 1 1 r2 1k 2k 1k\n.op\n");
    CHECK_THAT(result.plot("DC").last("v(b)"), WithinRel(2.0 / 3, 1e-12));
    CHECK_THAT(result.plot("Operating").last("v(b)"), WithinRel(3.0, 1e-12));
}

TEST_CASE("sources that agreed only at their old values are refused at the new") {
    const Session twins("t\nv1 a 0 1\nv2 a 0 1\nr1 a 0 1k\n");
    CHECK(twins.run()["v(a)"] == 1);
    twins.set("v2", 2);
    CHECK(twins.attempt("op").status == STAMPEDE_REFUSED);
    twins.set("v1", 2);
    CHECK_THAT(twins.run()["v(a)"], WithinRel(2.0, 1e-12));
}

} // namespace stampede::test
