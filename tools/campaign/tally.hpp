#pragma once

#include "campaign/point.hpp"
#include "netlist/campaign_plan.hpp"

namespace stampede::core {

/// The measurements of a single run, one to a line.
Table measurement_table(std::span<const Measurement> measurements);

/// Gathers the results of a campaign's points, in order, into tables.
class Tally {
public:
    explicit Tally(const CampaignPlan& plan) : plan_(plan) {}

    void add(PointResult result);
    /// The points' own tables joined, then the measurements of each point, then their statistics.
    void write(Sink& sink) const;

private:
    struct Sample {
        double value = std::numeric_limits<double>::quiet_NaN();
        bool passes = false;
    };
    struct Series {
        std::string name;
        bool has_limits = false;
        std::vector<Sample> samples = {}; ///< for each point so far
    };

    Series& series_for(const std::string& name);
    void join(std::size_t position, Table table);
    [[nodiscard]] std::vector<Cell> coordinates(std::size_t point) const;
    [[nodiscard]] Table points_table() const;
    [[nodiscard]] Table statistics_table() const;

    const CampaignPlan& plan_;
    std::vector<Series> series_;
    std::vector<std::string> verdicts_;                 ///< for each point so far; empty if it passes
    std::vector<std::pair<std::size_t, Table>> tables_; ///< each with its position among a point's tables
};

} // namespace stampede::core
