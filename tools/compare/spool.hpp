// A run's plots, kept on disk: a long run has more rows than memory holds.
#pragma once

#include "support/sink.hpp"

#include <cstdio>
#include <memory>

namespace stampede::core {

/// A view of one plot in a spool.
struct SpooledPlot {
    PlotHeader header;
    std::span<const double> values; ///< row after row

    [[nodiscard]] std::size_t width() const { return header.signals.size() * (header.complex ? 2 : 1); }
    [[nodiscard]] std::size_t row_count() const { return values.empty() ? 0 : values.size() / width(); }
    [[nodiscard]] const double* row(std::size_t k) const { return values.data() + k * width(); }
};

/// Writes to a temporary file that has no name, so nothing is left behind.
class Spool final : public Sink {
public:
    /// Throws SimulationError if there is no place for the file.
    Spool();
    ~Spool() override;
    Spool(const Spool&) = delete;
    Spool& operator=(const Spool&) = delete;

    void begin_plot(const PlotHeader& header) override;
    void row(std::span<const double> values) override;
    void end_plot() override {}

    /// Once the run is over. They are valid as long as the spool is.
    const std::vector<SpooledPlot>& plots();

private:
    std::FILE* file_ = nullptr;
    std::vector<SpooledPlot> plots_;
    std::vector<std::size_t> starts_; ///< of each plot among the values
    std::size_t count_ = 0;
    void* mapping_ = nullptr;
};

} // namespace stampede::core
