#pragma once

#include <stampede/integrator.hpp>

/// The rings that last for many periods, whose errors add up. Both are 0 if there is none.
struct Rings {
    double longest = 0; ///< the radians through which one turns within the transient
    double fastest = 0; ///< in radians a second
};

/// Of the system as last linearised.
Rings find_rings(const stampede::System& system, const stampede::Transient& transient);

inline bool is_inductor_current(const stampede_unknown& unknown) {
    return unknown.nature == STAMPEDE_CURRENT && unknown.kind == STAMPEDE_DIFFERENTIAL;
}
