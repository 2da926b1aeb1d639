#include "resonance.hpp"

#include <stampede/draft/pole_finder.hpp>

#include <numbers>

using namespace stampede;
using Complex = std::complex<double>;

namespace {

/// The periods that a pole must last, within both its own decay time and the transient.
constexpr double many_periods = 5;
/// No run follows more periods than this, so a faster pole is a parasitic one that has to be stepped over.
constexpr double most_periods = 1e5;

} // namespace

bool rings_for_long(const System& system, const Transient& transient) {
    if (system.size() < 2) return false;
    constexpr double turn = 2 * std::numbers::pi;
    double drive_period = infinity;
    for (uint32_t input = 0; input < system.input_count(); ++input)
        if (system.input_period(input) > 0) drive_period = std::min(drive_period, system.input_period(input));
    // What the steps have to resolve finely anyway is safe with any method.
    const double longest = std::min(200 * transient.max_step, 50 * drive_period);
    const auto lasts = [&](Complex pole) {
        const double period = turn / std::abs(pole.imag());
        const double life = std::min(transient.stop, 1 / std::abs(pole.real()));
        // A circuit that switches ends, in each cycle, the parasitic ringing that its present state allows.
        const bool parasitic = !system.is_linear() && period < drive_period / 4;
        if (parasitic && drive_period < 10 * many_periods * period) return false;
        return life > many_periods * period && period * most_periods > transient.stop && period < longest;
    };
    const auto lightly_damped = [](Complex pole) {
        return std::abs(pole.real()) < 0.5 * std::abs(pole.imag());
    };
    PoleFinder finder(system, STAMPEDE_SLOTS - 1);
    constexpr double spacing = 2.5;
    for (int k = 0; many_periods * std::pow(spacing, k) < spacing * most_periods; ++k) {
        const auto pole =
            finder.near({0, turn * many_periods * std::pow(spacing, k) / transient.stop}, 4, lightly_damped);
        if (pole && lasts(*pole)) return true;
    }
    return false;
}
