#pragma once

#include "netlist/netlist.hpp"

namespace stampede::core {

/// Adds step and monte_carlo to the catalogue, so that readers treat them like analyses.
void add_campaign_cards(Catalogue& catalogue);

/// Whether the circuit has either. It is not expanded to find out.
bool has_campaign(const Description& description);

/// The points of a campaign: every combination of its steps, the last changing fastest, and at each of them
/// every Monte Carlo sample.
class CampaignPlan {
public:
    struct Axis {
        std::string name; ///< "temp", or a key of Overrides::parameters
        std::vector<double> values;
    };

    /// Throws InputError.
    explicit CampaignPlan(const FlatCircuit& circuit);

    /// Throws InputError if there are samples, and nothing in the circuit that they would change.
    void check_draws(const FlatCircuit& circuit) const;

    [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }
    /// 0 without Monte Carlo.
    [[nodiscard]] std::uint32_t samples() const { return samples_; }
    [[nodiscard]] std::uint32_t size() const { return size_; }

    /// The names of the axes, and then "sample" if there are samples.
    [[nodiscard]] std::vector<std::string> coordinate_names() const;
    [[nodiscard]] std::vector<double> coordinates(std::uint32_t point) const;
    /// "r=1000 sample=3".
    [[nodiscard]] std::string label(std::uint32_t point) const;
    [[nodiscard]] Overrides overrides(std::uint32_t point, Overrides common) const;

private:
    void add_axis(Axis axis, const Location& where);
    void grow(std::size_t factor, const Location& where);

    std::vector<Axis> axes_;
    std::uint32_t samples_ = 0, size_ = 1;
    std::uint64_t seed_ = 0, first_sample_ = 1;
};

} // namespace stampede::core
