// The findings of a cross-check, in words.
#pragma once

#include "compare/cross_check.hpp"

namespace stampede::core {

/// A table for each plot and one of the measurements, and then the verdict.
std::string report_of(const Findings& findings);

/// For runs that disagree: in what, and what to try.
std::string advice_on(const Findings& findings);

} // namespace stampede::core
