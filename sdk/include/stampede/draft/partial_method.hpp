// The name under which this header was released.
#pragma once

#include "multirate/partial_method.hpp"
