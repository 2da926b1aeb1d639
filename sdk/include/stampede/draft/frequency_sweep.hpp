// The name under which this header was released.
#pragma once

#include "analyses/frequency_sweep.hpp"
