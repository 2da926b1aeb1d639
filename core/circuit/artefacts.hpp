#pragma once

#include "circuit/network.hpp"

namespace stampede::core {

/// Vendors' op amps make a zero of the right half plane with a negative capacitor and a micro-ohm. The pole
/// that comes with it is meant to be too fast to matter, but it blows up in any step that is short enough.
///
/// This mirrors each such pole into the left half plane, and leaves the zero where it is.
void mirror_artefacts(Network& network);

} // namespace stampede::core
