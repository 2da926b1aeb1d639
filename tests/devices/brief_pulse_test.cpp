// Pulses that are brief against the run.
#include "devices/closed_form.hpp"

#include <stampede/draft/devices/waveform.hpp>

namespace stampede::test {
namespace {

/// From corner to corner, for which the trapezoidal rule is exact.
double area(const Polyline& line, double from, double to) {
    double sum = 0;
    for (double t = from; t < to;) {
        const double next = std::min(line.next_breakpoint(t), to);
        sum += (next - t) * (line.value(t) + line.value(next)) / 2;
        t = next;
    }
    return sum;
}

TEST_CASE("the ramps of ideal edges leave a brief pulse its area, however long the run") {
    const double stop = GENERATE(1.0, 1e3, 1e9);
    CAPTURE(stop);
    constexpr double width = 1e-9, end = 0.5 + width;
    const auto once = [&](std::vector<Knot> knots) {
        return area(Polyline({std::move(knots), {}, stop}), 0, 1);
    };
    CHECK_THAT(once({{0.5, 0}, {0.5, 1}, {end, 1}, {end, 0}}), WithinRel(width, 1e-6));
    CHECK_THAT(once({{0.5, 0}, {end, 1}, {end, 0}}), WithinRel(width / 2, 2e-3));
    CHECK_THAT(once({{0, 0}, {0, 1}, {width, 0}}), WithinRel(width / 2, 1e-5));

    // A notch between the fall of one cycle and the rise of the next.
    const Polyline notch({{{0, -1}, {0, 0}, {1 - width, 0}, {1 - width, -1}}, {0, 1, 3}, stop});
    if (stop > 1) CHECK_THAT(area(notch, 1.5, 2.5), WithinRel(-width, 1e-5));
}

TEST_CASE("an ideal pulse delivers its charge in a run a billion times as long") {
    const Result result = simulate("t\nI1 0 out pulse(0 1 1 0 0 1u)\nC1 out 0 1u\n.tran 1000 uic");
    CHECK_THAT(result.plot().last("v(out)"), WithinRel(1, 5e-3));
}

TEST_CASE("a pulse that time cannot resolve is warned of") {
    const auto messages = [](const std::string& shape) {
        return simulate("t\nI1 0 out " + shape + "\nR1 out 0 1\n.tran 1k 2e6").err;
    };
    for (const char* shape :
         {"pulse(0 1 1e6 1p 1p 1p)", "pulse(0 1 0 1p 1p 1p 5e5)", "pulse(0 1 1e6 1n 1n 10n)",
          "pulse(1 0 0 1n 1n {5e5 - 10n} 5e5)", "pwl(0 0 1e6 0 +1n 1 +1n 0)", "pwl(0 0 1p 1 2p 0 5e5 0) r=0",
          "exp(0 1 1e6 1p 1e6 1p)", "sin(0 1 1g 1e6 0 0 2)"}) {
        CAPTURE(shape);
        CHECK_THAT(messages(shape), ContainsSubstring("circuit.cir:2: i1") && ContainsSubstring("too brief"));
    }
    for (const char* shape :
         {"pulse(0 1 0 1p 1p 1p)", "pulse(0 1 3e6 1p 1p 1p)", "pulse(0 1 0 1p 1p 1p 1n 5)",
          "pulse(0 1 0 1p 1p 2e5 5e5)", "pulse(0 1 0 2e5 2e5 1p 5e5)", "pwl(0 0 1e6 0 1e6 1)"}) {
        CAPTURE(shape);
        CHECK_THAT(messages(shape), !ContainsSubstring("too brief"));
    }
}

} // namespace
} // namespace stampede::test
