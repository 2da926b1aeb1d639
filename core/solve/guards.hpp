#pragma once

#include "solve/system.hpp"

namespace stampede::core {

/// The guards of a system's elements, in all their roles.
class Guards {
public:
    explicit Guards(System& system);

    struct Guard {
        Batch* batch;
        std::uint32_t member, slot, role;
        std::size_t place;
        std::size_t first_sibling; ///< those of one element lie together, from here
    };
    /// How far the unknowns may be from the truth.
    enum class Doubt { rounding, tolerance };

    [[nodiscard]] std::size_t size() const { return all_.size(); }
    const Guard& operator[](std::size_t k) const { return all_[k]; }
    [[nodiscard]] const FlatDevice& device_of(std::size_t k) const;

    /// The system's unknowns that any guard can read, rising.
    std::vector<std::uint32_t> watched;
    /// The guards of each role.
    std::vector<std::size_t> modes, landmarks, alarms;

    /// The levels at the system's point of evaluation. That of a mode is above 0 if it is due to flip.
    void measure(std::vector<double>& levels);
    /// Whether doubt about the unknowns leaves the sign of a level in doubt, which was measured at the
    /// system's point of evaluation.
    bool is_in_doubt(std::size_t k, double level, Doubt doubt);

private:
    [[nodiscard]] double level_of(const Guard& guard) const;
    [[nodiscard]] double doubt_about(std::size_t column, Doubt doubt) const;

    Equations& equations_;
    const Tolerances& tolerances_;
    std::vector<Guard> all_;
    AlignedDoubles unread_outputs_;
};

} // namespace stampede::core
