#include "resonance.hpp"

#include <stampede/abi/pace.h>
#include <stampede/draft/methods/pole_finder.hpp>

#include <numbers>

using namespace stampede;
using Complex = std::complex<double>;

namespace {

constexpr double turn = 2 * std::numbers::pi;
/// The periods that a pole must last, within both its own decay time and the transient.
constexpr double many_periods = 3;
/// No run follows more periods than this in all, so such a pole is a parasitic one that has to be stepped
/// over.
constexpr double most_periods = 1e5;
/// In a circuit that switches, a ring that decays is parasitic sooner.
constexpr double most_switched_periods = 1e4;
/// In decay times: a ring takes this long to fall below its tolerance.
constexpr double lives_to_rest = 5;
/// What the steps have to resolve this finely anyway is safe with any method.
constexpr double ample_steps_per_period = 200, ample_drives_per_period = 50;
/// The shifts of the search lie this far apart, up to a frequency at which no lumped model holds.
constexpr double spacing = 2.5, highest_frequency = 1e11;
/// A transconductance below this share of its nodes' own conductances turns no pole far off the real axis.
constexpr double least_gain = 0.1;

/// Resistors and capacitors alone have real poles. A ring needs an inductor, or a gain, which makes G
/// unsymmetric: these are the unknowns that have either.
std::vector<uint32_t> able_to_ring(const System& system) {
    const Pattern pattern = system.pattern();
    Vector c(pattern.entries()), g(pattern.entries());
    system.matrices(c, g);
    const auto conductance = [&](uint32_t row, uint32_t column) {
        const Indices columns = pattern[row];
        const auto found = std::lower_bound(columns.begin(), columns.end(), column);
        return found == columns.end() || *found != column ? 0
                                                          : g[pattern.start(row) + (found - columns.begin())];
    };
    const auto unknowns = system.unknowns();
    std::vector<uint32_t> able;
    for (uint32_t row = 0; row < unknowns.size(); ++row) {
        const auto has_gain = [&](uint32_t column) {
            const double skew = conductance(row, column) - conductance(column, row);
            return std::abs(skew) > least_gain * std::abs(conductance(row, row));
        };
        if (is_inductor_current(unknowns[row]) ||
            std::any_of(pattern[row].begin(), pattern[row].end(), has_gain))
            able.push_back(row);
    }
    return able;
}

/// What can set a ring off and end it: only the part of the circuit that its unknown depends on.
struct Surroundings {
    Surroundings(const System& system, uint32_t unknown) {
        const Pattern pattern = system.pattern(), inputs = system.input_pattern();
        const auto* pace =
            static_cast<const stampede_pace*>(system.abi()->extension(system.abi(), STAMPEDE_PACE));
        const double* strides = pace != nullptr ? pace->strides(system.abi()) : nullptr;
        std::vector<bool> seen(system.size());
        std::vector<uint32_t> found{unknown};
        seen[unknown] = true;
        while (!found.empty()) {
            const uint32_t row = found.back();
            found.pop_back();
            is_nonlinear |= strides != nullptr && strides[row] < infinity;
            for (const uint32_t input : inputs[row]) add_drive(system.input_period(input));
            for (const uint32_t column : pattern[row])
                if (!seen[column]) {
                    seen[column] = true;
                    found.push_back(column);
                }
        }
        // A source that is in no row can only work a switch, and the patterns do not say which.
        std::vector<bool> in_a_row(system.input_count());
        for (uint32_t row = 0; row < system.size(); ++row)
            for (const uint32_t input : inputs[row]) in_a_row[input] = true;
        for (uint32_t input = 0; is_nonlinear && input < system.input_count(); ++input)
            if (!in_a_row[input]) add_drive(system.input_period(input));
    }

    void add_drive(double period) {
        if (period > 0) drive = std::min(drive, period);
    }

    double drive = infinity; ///< the shortest period of its sources
    bool is_nonlinear = false;
};

/// How long a pole rings, or 0 if that does not count.
double radians_of(Complex pole, const Surroundings& around, const Transient& transient) {
    const double period = turn / std::abs(pole.imag());
    const double life = std::min(transient.stop, 1 / std::abs(pole.real()));
    // Each edge of a drive sets it off anew.
    const double excitations = 1 + 2 * transient.stop / around.drive;
    const double ringing = std::min(transient.stop, excitations * lives_to_rest * life);
    const bool resolved = period >= std::min(ample_steps_per_period * transient.max_step,
                                             ample_drives_per_period * around.drive);
    const bool switched = around.is_nonlinear && around.drive < infinity && pole.real() < 0;
    // One that grows gently becomes a sine that lasts.
    const bool counts = life > (pole.real() > 0 ? 1 : many_periods) * period &&
                        ringing < (switched ? most_switched_periods : most_periods) * period;
    return counts && !resolved ? turn * life / period : 0;
}

} // namespace

Rings find_rings(const System& system, const Transient& transient) {
    std::vector<uint32_t> seeds = able_to_ring(system);
    if (seeds.empty() || system.size() < 2) return {};
    const auto lightly_damped = [](Complex pole) {
        return 2 * std::abs(pole.real()) < std::abs(pole.imag());
    };

    PoleFinder finder(system, STAMPEDE_SLOTS - 1, std::move(seeds));
    const double lowest = many_periods / transient.stop;
    Rings rings;
    for (int k = 0; lowest * std::pow(spacing, k) < highest_frequency; ++k) {
        const auto pole = finder.near({0, turn * lowest * std::pow(spacing, k)}, lightly_damped);
        if (!pole) continue;
        const auto shape = finder.shape();
        const auto largest =
            std::ranges::max_element(shape, {}, [](Complex entry) { return std::norm(entry); });
        const Surroundings around(system, static_cast<uint32_t>(largest - shape.begin()));
        const double radians = radians_of(*pole, around, transient);
        if (radians > 0)
            rings = {std::max(rings.longest, radians), std::max(rings.fastest, std::abs(pole->imag()))};
    }
    return rings;
}
