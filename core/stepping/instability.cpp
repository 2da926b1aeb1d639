#include "stepping/instability.hpp"

#include <stampede/draft/methods/pole_finder.hpp>

#include <algorithm>
#include <array>

namespace stampede::core {
namespace {

using Complex = std::complex<double>;

/// The shifts of the search lie on circles this far apart, at these angles from the real axis. From one of
/// them, any pole of the right half plane is nearer than the origin is.
constexpr double spacing = 3;
constexpr std::array angles{0.25, 0.85};
/// In 1/s. No lumped model holds beyond it.
constexpr double fastest_pole = 1e12;
constexpr int iterations = 8;
/// An estimate that is damped more than this will not settle on a pole that grows.
constexpr double hopeless_damping = 0.3;
/// A smaller imaginary part, beside the real one, is the search's own error.
constexpr double least_turning = 1e-3;
/// Of a row's own conductance: the rounding in the sum of the others.
constexpr double row_rounding = 1e-9;

std::optional<Instability> shaped(const Equations& equations, Complex pole, std::span<const Complex> vector) {
    Complex largest;
    for (std::uint32_t k = 0; k < vector.size(); ++k)
        if (equations.nature(k) == STAMPEDE_VOLTAGE && std::abs(vector[k]) > std::abs(largest))
            largest = vector[k];
    if (largest == 0.0) return {};
    Instability found{pole, {}};
    for (const Complex entry : vector) found.shape.push_back((entry / largest).real());
    return found;
}

/// The entry of G, with the rows of currents negated: then a passive network's G + G' and C are not negative.
Pair signed_entry(const Equations& equations, std::uint32_t row, std::uint32_t column) {
    const auto columns = equations.assembly.columns[row];
    const auto found = std::lower_bound(columns.begin(), columns.end(), column);
    if (found == columns.end() || *found != column) return {};
    const Pair& entry =
        equations.assembly.tangent[equations.assembly.columns.starts[row] + (found - columns.begin())];
    return equations.nature(row) == STAMPEDE_VOLTAGE ? entry : Pair{-entry.g, -entry.c};
}

} // namespace

// No pole grows faster than the rate if rate C + (G + G') / 2 is positive, as it is where the diagonal
// dominates.
bool is_plainly_stable(const Equations& equations, std::span<const std::uint32_t> rows, double rate) {
    return std::all_of(rows.begin(), rows.end(), [&](std::uint32_t row) {
        double excess = 0;
        for (const std::uint32_t column : equations.factors.pattern[row]) {
            const Pair there = signed_entry(equations, row, column);
            if (column == row) {
                excess += there.g * (1 + row_rounding) + rate * there.c;
                continue;
            }
            const Pair back = signed_entry(equations, column, row);
            // An entry without a mirror is missing from the other row's sum, so it counts twice here.
            if (back.g == 0 && back.c == 0 && there.g != 0) excess -= std::abs(there.g) / 2;
            excess -= std::abs(there.g + back.g) / 2;
        }
        return excess >= 0;
    });
}

std::optional<Instability> find_instability(System& system, double rate, bool only_oscillations) try {
    PoleFinder finder(stampede::System(system.abi()), STAMPEDE_SLOTS);
    const auto promising = [](Complex pole) {
        return pole.real() > -hopeless_damping * std::abs(pole.imag());
    };
    std::optional<Instability> fastest;
    for (int circle = 0; rate * std::pow(spacing, circle) < fastest_pole; ++circle)
        for (const double angle : angles) {
            const auto pole = finder.near(std::polar(rate * std::pow(spacing, circle), angle), promising);
            if (!pole || pole->real() <= (fastest ? fastest->pole.real() : rate)) continue;
            const bool oscillates = std::abs(pole->imag()) > least_turning * pole->real();
            if (oscillates || !only_oscillations)
                fastest = shaped(system.equations(), oscillates ? *pole : pole->real(), finder.shape());
        }
    return fastest;
} catch (const Reported& failure) {
    system.equations().context.check(failure.status);
    throw;
}

} // namespace stampede::core
