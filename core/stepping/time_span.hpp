#pragma once

#include "support/diagnostics.hpp"

namespace stampede::core {

/// What the user asks of a transient. `step` and `max_step` are infinite if they are not given.
struct TimeSpan {
    double first_saved, stop, step, max_step;
    bool uic;
    Location where;
};

} // namespace stampede::core
