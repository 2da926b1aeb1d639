#pragma once

#include "support/sink.hpp"

namespace stampede::core {

struct StoredPlot {
    PlotHeader header;
    std::vector<double> values; ///< row after row

    [[nodiscard]] std::size_t width() const { return header.width(); }
    [[nodiscard]] std::size_t row_count() const { return values.empty() ? 0 : values.size() / width(); }
    [[nodiscard]] std::span<const double> row(std::size_t k) const {
        return std::span(values).subspan(k * width(), width());
    }
};

/// Keeps every plot and table.
struct MemorySink final : Sink {
    std::vector<StoredPlot> plots;
    std::vector<Table> tables;

    void begin_plot(const PlotHeader& header) override { plots.push_back({header, {}}); }
    void row(std::span<const double> values) override {
        auto& stored = plots.back().values;
        stored.insert(stored.end(), values.begin(), values.end());
    }
    void end_plot() override {}
    void table(const Table& table) override { tables.push_back(table); }
};

} // namespace stampede::core
