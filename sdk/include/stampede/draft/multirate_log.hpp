// The name under which this header was released.
#pragma once

#include "multirate/multirate_log.hpp"
