// The transients of a run, and how far they are from those of another.
#pragma once

#include "library/memory_sink.hpp"

namespace stampede::core {

/// Keeps time and a few signals of every transient.
class WaveformSink final : public Sink {
public:
    static constexpr std::size_t most_signals = 64;

    /// With no names it picks the voltages, evenly up to `most_signals`; or everything, if there are none.
    explicit WaveformSink(std::vector<std::string> names) : names_(std::move(names)) {}

    /// Throws InputError if a named signal is missing.
    void begin_plot(const PlotHeader& header) override;
    void row(std::span<const double> values) override;
    void end_plot() override { columns_.clear(); }

    std::vector<StoredPlot> plots;

private:
    std::vector<std::string> names_;
    std::vector<std::size_t> columns_; ///< of the open plot; empty unless it is a transient
};

/// The worst signal's RMS deviation from the reference, as a share of its peak. It is taken at the plot's own
/// points, so the straight lines between them play no part. Both plots have the same signals.
double relative_error(const StoredPlot& plot, const StoredPlot& reference);

} // namespace stampede::core
