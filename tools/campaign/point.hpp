// One point of a campaign: run wherever a worker is free, and sent back as bytes.
#pragma once

#include "library/simulator.hpp"

namespace stampede::core {

/// What a point gave, besides its plots.
struct PointResult {
    enum class Outcome : std::uint8_t { done, refused, failed };

    Outcome outcome = Outcome::done;
    std::string error;
    std::vector<std::pair<Severity, std::string>> messages;
    /// The values of small plots of one row, such as an operating point, and then the measurements proper.
    std::vector<Measurement> measurements;
    std::vector<Table> tables;
};

/// Runs the analyses of `common` with other overrides, on one thread. A failure is part of the result; only
/// an interruption is thrown.
std::string run_point(Simulator& simulator, Overrides overrides, bool keep_sweeps);

/// Writes the point's plots to `sink` as members of their families, and adds its work to `statistics`.
PointResult replay_point(std::string_view bytes, const std::string& member, Sink& sink,
                         Statistics& statistics);

} // namespace stampede::core
