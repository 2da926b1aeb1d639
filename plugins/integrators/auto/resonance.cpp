// The modes are the roots s of det(s C + G). Inverse iteration, v <- (shift C + G)^-1 C v, finds the one
// nearest to a shift, and multiplies its vector by 1 / (shift - s).
#include "resonance.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

using namespace stampede;
using Complex = std::complex<double>;

namespace {

/// The periods that a mode must last, within both its own decay time and the transient.
constexpr double many_periods = 5;
/// No run follows more periods than this, so a faster mode is a parasitic one that has to be stepped over.
constexpr double most_periods = 1e5;

class ModeFinder {
public:
    explicit ModeFinder(const System& system)
        : system_(system), v_(system.size()), next_(system.size()), part_(system.size()),
          product_(system.size()) {}

    /// The mode near the shift, if the iteration settles on one.
    std::optional<Complex> near(Complex shift) {
        // Any vector without symmetry holds some of every mode.
        for (std::size_t k = 0; k < v_.size(); ++k)
            v_[k] = std::polar(1.0, static_cast<double>(k * k % 1009));
        for (int round = 0; round < 4; ++round) {
            if (!system_.factor(slot, shift, 1)) return shift;
            Complex gain;
            for (int k = 0; k < 4; ++k) gain = iterate();
            const Complex mode = shift - 1.0 / gain;
            // What is plainly damped need not be known well.
            if (!(std::abs(mode.real()) < 0.5 * std::abs(mode.imag()))) return {};
            if (round > 0 && std::abs(mode - shift) < 1e-3 * std::abs(mode)) return mode;
            shift = mode * (1 + 1e-6);
        }
        return {};
    }

private:
    static constexpr uint32_t slot = STAMPEDE_SLOTS - 1;

    /// Returns the factor by which v has grown, and scales it back.
    Complex iterate() {
        std::fill(next_.begin(), next_.end(), 0.0);
        for (const Complex unit : {Complex(1, 0), Complex(0, 1)}) {
            for (std::size_t k = 0; k < v_.size(); ++k)
                part_[k] = unit.real() != 0 ? v_[k].real() : v_[k].imag();
            system_.multiply(1, 0, part_, product_);
            for (std::size_t k = 0; k < v_.size(); ++k) next_[k] += unit * product_[k];
        }
        system_.solve(slot, next_);
        Complex overlap;
        double old_square = 0, new_square = 0;
        for (std::size_t k = 0; k < v_.size(); ++k) {
            overlap += std::conj(v_[k]) * next_[k];
            old_square += std::norm(v_[k]);
            new_square += std::norm(next_[k]);
        }
        for (std::size_t k = 0; k < v_.size(); ++k) v_[k] = next_[k] / std::sqrt(new_square);
        return overlap / old_square;
    }

    const System& system_;
    std::vector<Complex> v_, next_;
    Vector part_, product_;
};

} // namespace

bool rings_for_long(const System& system, const Transient& transient) {
    if (system.size() < 2) return false;
    constexpr double turn = 2 * std::numbers::pi;
    double drive_period = infinity;
    for (uint32_t input = 0; input < system.input_count(); ++input)
        if (system.input_period(input) > 0) drive_period = std::min(drive_period, system.input_period(input));
    // What the steps have to resolve finely anyway is safe with any method.
    const double longest = std::min(200 * transient.max_step, 50 * drive_period);
    const auto lasts = [&](Complex mode) {
        const double period = turn / std::abs(mode.imag());
        const double life = std::min(transient.stop, 1 / std::abs(mode.real()));
        // A circuit that switches ends, in each cycle, the parasitic ringing that its present state allows.
        const bool parasitic = !system.is_linear() && period < drive_period / 4;
        if (parasitic && drive_period < 10 * many_periods * period) return false;
        return life > many_periods * period && period * most_periods > transient.stop && period < longest;
    };
    ModeFinder finder(system);
    constexpr double spacing = 2.5;
    for (int k = 0; many_periods * std::pow(spacing, k) < spacing * most_periods; ++k) {
        const auto mode = finder.near({0, turn * many_periods * std::pow(spacing, k) / transient.stop});
        if (mode && lasts(*mode)) return true;
    }
    return false;
}
