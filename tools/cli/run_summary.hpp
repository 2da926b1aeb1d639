#pragma once

#include "support/statistics.hpp"

namespace stampede::core {

/// The work of a run on one line.
std::string summary_line(const Statistics& statistics, double seconds);

/// The same as one JSON object.
std::string summary_json(const Statistics& statistics, double seconds);

} // namespace stampede::core
