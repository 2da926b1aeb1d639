// Results in the forms of the ABI. Each borrows from its source, and may be moved but not copied.
#pragma once

#include <stampede/results.hpp>

namespace stampede::core {

inline std::uint32_t count_of(const auto& items) {
    return static_cast<std::uint32_t>(items.size());
}

class PlainPlot {
    std::vector<stampede_column> columns_;

public:
    explicit PlainPlot(const PlotHeader& header)
        : columns_(plain_columns(header.signals)), abi{sizeof abi,
                                                       header.flags(),
                                                       header.title.c_str(),
                                                       header.name.c_str(),
                                                       header.member.c_str(),
                                                       columns_.data(),
                                                       count_of(columns_)} {}
    PlainPlot(PlainPlot&&) = default;

    stampede_plot abi;
};

class PlainTable {
    std::vector<const char*> columns_;
    std::vector<stampede_cell> cells_;

public:
    explicit PlainTable(const Table& table)
        : columns_(plain_texts(table.columns)),
          cells_(plain_cells(table)), abi{sizeof abi,           count_of(columns_),
                                          count_of(table.rows), count_of(table.histograms),
                                          table.name.c_str(),   columns_.data(),
                                          cells_.data(),        table.histograms.data()} {}
    PlainTable(PlainTable&&) = default;

    stampede_table abi;
};

} // namespace stampede::core
