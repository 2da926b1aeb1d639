// The name under which this header was released.
#pragma once

#include "methods/rk4.hpp"
