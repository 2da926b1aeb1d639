#pragma once

#include <stampede/integrator.hpp>

/// The radians through which the longest-lived ring of the system, as last linearised, turns within the
/// transient; 0 if none lasts for many periods. The errors of all those periods add up.
double longest_ring(const stampede::System& system, const stampede::Transient& transient);

inline bool is_inductor_current(const stampede_unknown& unknown) {
    return unknown.nature == STAMPEDE_CURRENT && unknown.kind == STAMPEDE_DIFFERENTIAL;
}
