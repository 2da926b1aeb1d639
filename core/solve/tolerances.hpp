#pragma once

#include "equations/bends.hpp"
#include "equations/structure.hpp"
#include "solve/swings.hpp"

namespace stampede::core {

/// The local error that each unknown may have: reltol * size + vntol (or abstol).
///
/// - An unknown's size is its own recent swing, so neither its bias nor another part of the circuit counts.
/// - As in SPICE a charge counts as at least chgtol, so a node of little capacitance is not held to
///   microvolts; but that floor is at most the largest swing in its block.
/// - A junction's current is an exponential of its voltage, so a node that one holds has a small size.
/// - Nodes that only inductors hold have index 2 together, but a junction's voltage between them has not.
/// - A node inside a device is let off as far as it is too fast to be a state: it is not saved, and it only
///   follows the terminals, with a kink wherever a current has one.
class Tolerances {
public:
    /// `structure` is null for a subsystem, which keeps the floors that it is given.
    Tolerances(const Equations& equations, const Bends& bends, Structure* structure);

    /// For steps. Infinite for unknowns of index 2.
    std::vector<double> local;
    /// For iterations: the same, but no node is let off.
    std::vector<double> strict;

    [[nodiscard]] const Swings& swings() const { return swings_; }
    /// The least size of each unknown.
    [[nodiscard]] std::span<const double> floors() const { return floors_; }
    /// What rounding has been found to leave of an unknown.
    [[nodiscard]] double noise(std::size_t unknown) const { return noise_[unknown]; }

    /// What an unknown's tolerance is without rounding.
    [[nodiscard]] double usual(std::size_t unknown) const {
        return reltol_ * std::max(swings_.widths[unknown], floors_[unknown]) + absolutes_[unknown];
    }
    /// About the widest that an unknown's tolerance has been, rounding apart.
    [[nodiscard]] double widest(std::size_t unknown) const {
        return reltol_ * std::max(greatest_sizes_[unknown], swings_.widths[unknown]) + absolutes_[unknown];
    }

    /// Takes in an accepted point.
    void commit(double t, const double* x);
    /// Widens the tolerances for a while, to rounding errors of these sizes in steps of this length.
    void allow_noise(std::span<const double> noise, double step);
    void forget_noise();

    /// The largest |error| / local tolerance in a step that ends at x. NaN gives infinity.
    [[nodiscard]] double norm(const double* error, const double* x) const;
    /// The same for a range of unknowns by the strict tolerances, each term times its weight if there are
    /// any.
    [[nodiscard]] double strict_norm(const double* error, const double* x, const double* weights,
                                     std::size_t first, std::size_t end) const;

    /// Its part for the junctions between nodes of index 2, which belongs to no range.
    [[nodiscard]] double floating_norm(const double* error, const double* x, const double* weights) const;

    /// Between a system and a subsystem, whose unknowns have these positions in it.
    void copy_from(const Tolerances& whole, std::span<const std::uint32_t> positions);
    void copy_to(Tolerances& whole, std::span<const std::uint32_t> positions) const;

private:
    void find_charge_floors();
    [[nodiscard]] bool has_record_swing() const;
    void set_floors();
    void renew(double noise_kept);
    /// Of one of the bends' junction nodes, on the present tangent; infinite while no junction conducts
    /// there.
    [[nodiscard]] double junction_tolerance(std::size_t number) const;

    const Assembly* assembly_;
    const Bends* bends_;
    Structure* structure_;
    double reltol_, vntol_, chgtol_;
    Swings swings_;
    std::vector<std::uint8_t> natures_;
    std::vector<std::uint32_t> inner_nodes_;
    std::vector<std::pair<std::uint32_t, std::uint32_t>> floating_junctions_; ///< both ends have index 2
    std::vector<double> absolutes_, noise_, charge_floors_, floors_, greatest_sizes_;
    std::vector<double> records_; ///< a swing beyond this raises its block's floors
    double faded_ = 0;            ///< the swings have, by this factor, since the floors were set
    double noisy_step_ = 0;       ///< for which noise was last allowed; 0 if none was
    double per_step_ = 0;         ///< 1 / the last step
};

} // namespace stampede::core
