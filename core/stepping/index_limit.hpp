// Holds an integration method to the DAE index that it declares.
#pragma once

#include "equations/equations.hpp"

namespace stampede::core {

/// For equations that are linearised at the initial point. Throws InputError if the method cannot solve
/// equations of their index, and warns of an index above 2 if it can.
void hold_to_index(const Equations& equations, const Plugin& method);

} // namespace stampede::core
