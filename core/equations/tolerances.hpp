#pragma once

#include "equations/assembly.hpp"

#include <array>

namespace stampede::core {

/// The local error that each unknown may have: a share of reltol * size + vntol (or abstol).
///
/// An unknown's size is its recent peak, so that passing through zero costs nothing. As in SPICE, a charge
/// counts as at least chgtol, so a node of little capacitance is not held to microvolts; but that floor is
/// never above a tenth of the circuit's largest value.
class Tolerances {
public:
    Tolerances(const Wiring& wiring, std::span<const std::uint32_t> rows, const Options& options);

    /// Infinite for unknowns of index 2.
    std::vector<double> local;

    /// Takes in an accepted point, and sets the assembly's slack to match.
    void commit(Assembly& assembly, const double* x);
    /// Rounding errors of these sizes cannot be avoided.
    void allow_noise(std::span<const double> noise);
    /// The largest |error| / tolerance at the point x, each times its `weight` if there are any. NaN gives
    /// infinity.
    [[nodiscard]] double norm(const double* error, const double* x, const double* weights = nullptr) const;
    /// vntol or abstol.
    [[nodiscard]] double absolute(std::size_t unknown) const {
        return natures_[unknown] == STAMPEDE_VOLTAGE ? vntol_ : abstol_;
    }

    /// Between a system and a subsystem, whose unknowns have these positions in it.
    void copy_from(const Tolerances& whole, std::span<const std::uint32_t> positions, Assembly& assembly);
    void copy_to(Tolerances& whole, std::span<const std::uint32_t> positions) const;

private:
    void set_floors(const Assembly& assembly);
    void renew(Assembly& assembly, const double* x, double fading);

    const Network* network_;
    double reltol_, vntol_, abstol_, chgtol_;
    std::vector<std::uint8_t> natures_, index_2_;
    std::vector<double> peaks_, charge_floors_;
    std::vector<double> least_; ///< the part of `local` that does not follow the peak
    std::vector<double> floors_;
    std::array<double, 2> largest_{0, 1e-3}; ///< by nature; a current counts as at least 1 mA
    double ceiling_ = -1;                    ///< a peak above this may be a new largest value
};

} // namespace stampede::core
