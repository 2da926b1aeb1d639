// The name under which this header was released.
#pragma once

#include "devices/mosfet_kernel.hpp"
