// The name under which this header was released.
#pragma once

#include "multirate/signal_graph.hpp"
