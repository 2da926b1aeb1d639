#pragma once

#include "campaign/cluster.hpp"
#include "library/simulator.hpp"

namespace stampede::core {

struct CampaignSettings {
    Cluster* machines = nullptr; ///< null if there is only this one; else every one makes the same call
    std::filesystem::path journal =
        {};                   ///< where finished points are kept until the last is done; may be empty
    bool resume = false;      ///< use what an interrupted run left in the journal
    bool keep_samples = true; ///< write the waveforms of Monte Carlo samples too
    std::vector<std::string> outputs = {}; ///< the files to be written, on which all machines must agree
};

/// Runs the simulation once for each point of the circuit's steps and samples, or just once if it has none,
/// and writes the measurements as tables. If points fail, throws after the results of all others are written.
void run_campaign(Simulator& simulator, Sink& sink, const CampaignSettings& settings = {});

} // namespace stampede::core
