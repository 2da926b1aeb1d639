// Figures of results that are not sweeps.
#pragma once

#include "results/pictures/report.hpp"

namespace stampede::core {

/// Of the finite numbers in a column. It has no panels if there are none.
Figure histogram(const Table& table, std::size_t column);

Figure chart_figure(const Chart& chart);

/// For member k of a family: from the palette while that lasts, else along a scale from blue to orange.
std::string colour_of(std::size_t k, std::size_t count);

} // namespace stampede::core
