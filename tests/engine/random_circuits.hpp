// Everyday circuits with seeded values. Each hangs from the node `com`, and has its signal at `out`.
#pragma once

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <random>
#include <string>

namespace stampede::test {

/// The same on every platform, as the standard's distributions are not.
class Dice {
public:
    explicit Dice(unsigned seed) : engine_(seed) {}

    /// Even in the logarithm.
    double between(double low, double high) {
        return low * std::pow(high / low, static_cast<double>(engine_() % 10000) / 10000);
    }

private:
    std::mt19937 engine_;
};

struct RandomCircuit {
    std::string cards;
    double stop;

    /// `common` is the voltage of `com`.
    [[nodiscard]] std::string netlist(const std::string& more = "", double common = 0,
                                      double longer = 1) const {
        return fmt::format("random\n{}{}vcom com 0 {}\n.save v(out,com)\n.tran {} {}\n", cards, more, common,
                           stop / 1000, longer * stop);
    }
};

inline RandomCircuit small_step_on_bias(Dice& dice) {
    const double bias = dice.between(1, 400), step = dice.between(1e-3, 0.1), tau = dice.between(1e-7, 1e-3);
    return {fmt::format("v1 in com pulse({} {} {} {} {} {} {})\nr1 in out 1k\nc1 out com {}\n", bias,
                        bias + step, tau, tau / 100, tau / 100, 5 * tau, 10 * tau, tau / 1e3),
            20 * tau};
}

inline RandomCircuit rectifier(Dice& dice) {
    const double volts = dice.between(5, 400), hertz = dice.between(50, 5e4), load = dice.between(100, 1e4);
    return {fmt::format("v1 in com sin(0 {} {})\nr1 in a {}\nd1 a out plain\nc1 out com {}\nr2 out com {}\n"
                        ".model plain d is=1n n=1.7\n",
                        volts, hertz, load / 100, 5 / hertz / load, load),
            4 / hertz};
}

inline RandomCircuit bipolar_stage(Dice& dice) {
    const double volts = dice.between(1e-4, 2e-2), hertz = dice.between(1e3, 1e5);
    return {fmt::format("vcc vcc com 12\nv1 in com sin(0 {} {})\nc1 in b {}\nr1 vcc b 47k\nr2 b com 10k\n"
                        "q1 out b e com npn\nr3 vcc out 3.3k\nr4 e com 680\nc2 e com {}\n"
                        ".model npn npn is=10f bf=200 vaf=80 cje=10p cjc=4p tf=0.4n\n",
                        volts, hertz, 1e-3 / hertz, 1e-2 / hertz),
            4 / hertz};
}

inline RandomCircuit mos_stage(Dice& dice) {
    const double volts = dice.between(1e-3, 0.3), hertz = dice.between(1e4, 1e7);
    return {fmt::format("vdd vdd com 5\nv1 in com sin(1.3 {} {})\nr1 in g 1k\nm1 out g com com n w=20u l=1u\n"
                        "r2 vdd out 8k\nc1 out com {}\n.model n nmos vto=0.8 kp=100u lambda=0.02 tox=20n\n",
                        volts, hertz, 1e-5 / hertz),
            4 / hertz};
}

inline RandomCircuit microvolt_preamp(Dice& dice) {
    const double volts = dice.between(1e-5, 1e-3), hertz = dice.between(10, 1e4);
    return {fmt::format("v1 in com sin(0 {} {})\nr1 in p 1k\nc1 p com {}\ng1 com x p m 1m\nr2 x com 1e9\n"
                        "c2 x com {}\ne1 out com x com 1\nr3 out m 100k\nr4 m com 100\n",
                        volts, hertz, 1e-4 / hertz, 1e-8 / hertz),
            4 / hertz};
}

inline RandomCircuit ringing_filter(Dice& dice) {
    const double quality = dice.between(1, 100), per_radian = dice.between(1e-8, 1e-4);
    return {fmt::format("v1 in com pwl(0 0 {} {})\nr1 in a {}\nl1 a out {}\nc1 out com {}\n", per_radian / 10,
                        dice.between(0.01, 100), 50 / quality, 50 * per_radian, per_radian / 50),
            100 * per_radian};
}

/// The kinds take turns.
inline RandomCircuit random_circuit(unsigned seed) {
    constexpr std::array kinds{small_step_on_bias, rectifier,        bipolar_stage,
                               mos_stage,          microvolt_preamp, ringing_filter};
    Dice dice(seed);
    return kinds.at(seed % kinds.size())(dice);
}

} // namespace stampede::test
