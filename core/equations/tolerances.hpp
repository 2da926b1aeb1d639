#pragma once

#include "equations/assembly.hpp"

#include <array>

namespace stampede::core {

/// The local error that each unknown may have: reltol * size + vntol (or abstol).
///
/// - An unknown's size is its recent peak, so that passing through zero costs nothing.
/// - As in SPICE a charge counts as at least chgtol, so a node of little capacitance is not held to
/// microvolts.
/// - No voltage's size is above twice the circuit's largest swing, so small signals on a bias are followed.
/// - A node inside a device is let off as far as it is too fast to be a state: it is not saved, and it only
///   follows the terminals, with a kink wherever a current has one.
class Tolerances {
public:
    Tolerances(const Wiring& wiring, std::span<const std::uint32_t> rows, const Assembly& assembly,
               const Options& options);

    /// For steps. Infinite for unknowns of index 2.
    std::vector<double> local;
    /// For iterations: the same, but no node is let off.
    std::vector<double> strict;

    /// Takes in an accepted point, and sets the assembly's slack to match.
    void commit(Assembly& assembly, double t, const double* x);
    /// Rounding errors of these sizes cannot be avoided, up to a share of the circuit's largest value.
    void allow_noise(std::span<const double> noise, double most_share);
    /// The largest |error| / local tolerance in a step that ends at x. NaN gives infinity.
    [[nodiscard]] double norm(const double* error, const double* x) const;
    /// The same for a range of unknowns by the strict tolerances, each term times its weight if there are
    /// any.
    [[nodiscard]] double strict_norm(const double* error, const double* x, const double* weights,
                                     std::size_t first, std::size_t end) const;
    /// vntol or abstol.
    [[nodiscard]] double absolute(std::size_t unknown) const {
        return natures_[unknown] == STAMPEDE_VOLTAGE ? vntol_ : abstol_;
    }

    /// Between a system and a subsystem, whose unknowns have these positions in it.
    void copy_from(const Tolerances& whole, std::span<const std::uint32_t> positions, Assembly& assembly);
    void copy_to(Tolerances& whole, std::span<const std::uint32_t> positions) const;

private:
    void begin(const Assembly& assembly, const double* x);
    bool measure_circuit(const Assembly& assembly, const double* x);
    void set_bounds(Assembly& assembly);
    void renew(Assembly& assembly, const double* x);
    void let_off_inner_nodes(const Assembly& assembly, double step);

    const Network* network_;
    const Assembly* assembly_;
    double reltol_, vntol_, abstol_, chgtol_;
    std::vector<std::uint8_t> natures_;
    std::vector<std::uint32_t> inner_nodes_;
    std::vector<double> origins_, input_origins_; ///< the first committed point
    std::vector<double> peaks_, noise_, charge_floors_;
    std::vector<double> floors_, ceilings_; ///< on sizes
    std::vector<double> reaches_;           ///< a move from the origin beyond this may be a new record
    std::vector<double> absolutes_;
    std::array<double, 2> largest_{0, 1e-3}; ///< by nature; a current counts as at least 1 mA
    double swing_ = 0, time_ = 0;
    bool begun_ = false;
};

} // namespace stampede::core
