// The name under which this header was released.
#pragma once

#include "methods/trajectory.hpp"
