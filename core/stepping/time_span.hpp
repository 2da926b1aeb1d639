#pragma once

#include "support/diagnostics.hpp"

namespace stampede::core {

/// What the user asks of a transient. `step` and `max_step` are infinite if they are not given.
struct TimeSpan {
    double stop, step, max_step;
    bool uic;
    Location where;
    bool nudges = true; ///< an unstable circuit is not left at rest
};

} // namespace stampede::core
