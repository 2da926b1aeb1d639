// The name under which this header was released.
#pragma once

#include "methods/filter_controller.hpp"
