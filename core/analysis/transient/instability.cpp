#include "analysis/transient/instability.hpp"

#include <stampede/draft/pole_finder.hpp>

namespace stampede::core {
namespace {

using Complex = std::complex<double>;

/// Of the real part of a pole, and of its size, times the span.
constexpr double least_growth = 10, fastest_oscillation = 1e7, fastest_runaway = 1e10;

std::optional<Instability> shaped(const Equations& equations, Complex pole, std::span<const Complex> vector) {
    Complex largest;
    for (std::uint32_t k = 0; k < vector.size(); ++k)
        if (equations.wiring.network.unknowns[equations.rows[k]].nature == STAMPEDE_VOLTAGE &&
            std::abs(vector[k]) > std::abs(largest))
            largest = vector[k];
    if (largest == 0.0) return {};
    Instability found{pole, {}};
    for (const Complex entry : vector) found.shape.push_back((entry / largest).real());
    return found;
}

} // namespace

std::optional<Instability> find_instability(Equations& equations, double span, bool only_oscillations) try {
    PoleFinder finder(System(equations.abi()), STAMPEDE_SLOTS);
    const auto promising = [](Complex pole) { return pole.real() > -0.3 * std::abs(pole.imag()); };
    std::optional<Instability> fastest;
    // From one of these shifts, any pole of the right half plane is nearer than the origin is.
    constexpr double spacing = 3;
    for (int k = 0; least_growth * std::pow(spacing, k) < fastest_runaway; ++k)
        for (const double angle : {0.25, 0.85, 1.45}) {
            const double size = least_growth * std::pow(spacing, k);
            if (size > fastest_oscillation && (only_oscillations || angle > 0.5)) continue;
            const auto pole = finder.near(std::polar(size / span, angle), 8, promising);
            if (!pole || pole->real() < (fastest ? 1.01 * fastest->pole.real() : least_growth / span))
                continue;
            const bool oscillates = std::abs(pole->imag()) > 1e-3 * pole->real();
            if ((oscillates || !only_oscillations) &&
                std::abs(*pole) * span < (oscillates ? fastest_oscillation : fastest_runaway))
                fastest = shaped(equations, oscillates ? *pole : pole->real(), finder.shape());
        }
    return fastest;
} catch (const Reported& failure) {
    equations.context.check(failure.status);
    throw;
}

} // namespace stampede::core
