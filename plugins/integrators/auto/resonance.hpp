#pragma once

#include <stampede/integrator.hpp>

/// Whether the system, as last linearised, has a pole that keeps its amplitude over many periods of the
/// transient. The errors of all those periods add up.
bool rings_for_long(const stampede::System& system, const stampede::Transient& transient);
