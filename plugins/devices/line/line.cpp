// Branin's equations: what leaves one end is what entered the other a delay earlier.
//
//     v1(t) - z0 i1(t) = (v2 + z0 i2)(t - td)        v2(t) - z0 i2(t) = (v1 + z0 i1)(t - td)
#include "history.hpp"

#include <stampede/device.hpp>
#include <stampede/kernel.hpp>

namespace line {
namespace {
using namespace stampede;

struct Line {
    double z0;
    History history;
};

/// The right-hand sides.
struct Delay {
    static constexpr int unknowns = 6;
    static constexpr bool bypass = false;
    static constexpr Node<0> plus1{};
    static constexpr Node<1> minus1{};
    static constexpr Node<2> current1{};
    static constexpr Node<3> plus2{};
    static constexpr Node<4> minus2{};
    static constexpr Node<5> current2{};

    template <class Real>
    struct Constants {
        Real z0, td;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const double t = s.time();
        if (s.steady()) {
            s.equation(current1, -(s.voltage(plus2, minus2) + c.z0 * s.unknown(current2)));
            s.equation(current2, -(s.voltage(plus1, minus1) + c.z0 * s.unknown(current1)));
            return;
        }
        const auto from_end = [&](int end) {
            return s.template from_objects<Line>(
                [&](const Line& line, int /*lane*/) { return line.history.arriving(end, t); });
        };
        s.equation(current1, -from_end(1));
        s.equation(current2, -from_end(0));
    }

    static double record(const stampede_kernel* /*kernel*/, void* object, double time, const double* x,
                         uint32_t corner) noexcept {
        Line& line = *static_cast<Line*>(object);
        const double v1 = x[0] - x[1], drop1 = line.z0 * x[2], v2 = x[3] - x[4], drop2 = line.z0 * x[5];
        // What has been entering each end is what now leaves the other.
        if (time == 0) line.history.start({v2 - drop2, v1 - drop1}, {v1 + drop1, v2 + drop2});
        return line.history.record(time, {v1 + drop1, v2 + drop2}, corner != 0);
    }

    /// The steady entries, times e^(-i omega td).
    static void admittance(const stampede_kernel* kernel, const double* constants, const void* /*object*/,
                           double omega, double* out) {
        const double z0 = constants[0], angle = omega * constants[1];
        const std::array<double, 3> steady{-1, 1, -z0};
        for (std::size_t k = 0; k < kernel->g_count; ++k) {
            const double entry = steady[kernel->g_entries[k].column % 3];
            out[2 * k] = entry * std::cos(angle);
            out[2 * k + 1] = -entry * std::sin(angle);
        }
    }
};

class TransmissionLine : public IDevice {
public:
    static constexpr About about{"line", "A lossless transmission line."};
    static constexpr const char* terminals = "plus1 minus1 plus2 minus2";
    static constexpr SpiceForm spice[] = {{.card = "t"}};
    static constexpr const char* example = "T1 a 0 b 0 z0=50 td=1n";

    void build(Builder& builder) override {
        if (td_.given() == f_.given()) throw Refusal("a line needs either td, or f with nl");
        const double delay = td_.given() ? *td_ : nl_ / f_;
        const std::array<Unknown, 6> unknowns{builder.terminal(0),         builder.terminal(1),
                                              builder.inner_current("i1"), builder.terminal(2),
                                              builder.terminal(3),         builder.inner_current("i2")};
        for (const std::size_t k : {0, 3}) {
            builder.voltage_branch(STAMPEDE_CONDUCTIVE, unknowns[k], unknowns[k + 1], unknowns[k + 2]);
            builder.linear(unknowns[k + 2], unknowns[k + 2], -z0_);
        }
        Line& line =
            builder.keep<Line>(Line{z0_, {delay, initial_waves(), option("reltol"), option("vntol")}});
        builder.element<Delay>(unknowns, {z0_, delay}, &line);
        builder.abi().set_delay(&builder.abi(), delay);
    }

private:
    [[nodiscard]] Waves initial_waves() const {
        const Numbers ic = ic_;
        if (ic.size() > 4) throw Refusal("ic takes at most four numbers: v1, i1, v2, i2");
        const auto at = [&](std::size_t k) { return k < ic.size() && !std::isnan(ic[k]) ? ic[k] : 0; };
        return {at(0) + z0_ * at(1), at(2) + z0_ * at(3)};
    }

    Parameter<double> z0_ = real("z0", 50, "ohm", "characteristic impedance").alias("zo").above(0).required();
    Parameter<double> td_ = real("td", 1, "s", "delay").above(0).derived();
    Parameter<double> f_ =
        real("f", 1, "Hz", "the frequency at which it is nl wavelengths long").above(0).derived();
    Parameter<double> nl_ = real("nl", 0.25, "", "length in wavelengths at f").above(0);
    Parameter<Numbers> ic_ =
        numbers("ic", "voltage and current at each end before the start, under uic").words("v1 i1 v2 i2");
};

} // namespace
} // namespace line

STAMPEDE_PLUGIN(line::TransmissionLine)
