#pragma once

#include "library/memory_sink.hpp"
#include "library/plain_results.hpp"
#include "support/measurement.hpp"

#include <stampede/library.h>

#include <memory>

namespace stampede::core {

/// The results at one point of a circuit's steps and samples. Once sealed, it does not move or change.
struct StoredPoint {
    std::string label;
    std::vector<std::string> names;
    std::vector<double> coordinates;
    MemorySink sink;
    std::vector<Measurement> measurements;
    std::string failure;

    /// Makes the plain forms below.
    void seal();
    [[nodiscard]] std::optional<stampede_vector> find(std::uint32_t plot, const std::string& name) const;

    stampede_point abi{};
    std::vector<const char*> plain_names;
    std::vector<PlainPlot> plain_plots;
    std::vector<PlainTable> plain_tables;
    std::vector<stampede_measurement> plain_measurements;
};

/// Tells a sink of them, and finishes. Their tables are joined, with the coordinates in front.
void replay(std::span<const StoredPoint* const> points, Sink& sink);

} // namespace stampede::core

struct stampede_results {
    std::vector<std::unique_ptr<stampede::core::StoredPoint>> points;
};
