#pragma once

#include "trackers.hpp"

namespace meas {

using Words = std::vector<std::string>;

/// What to measure.
struct Request {
    std::string analysis, name;
    std::string kind;          ///< the first keyword: trig, when, find, deriv, param, max, ...
    std::string formula;       ///< of param
    Words signals;             ///< to watch; the first is the one that is found or summarised
    std::vector<Event> events; ///< the trigger and the target, or the one moment
    Window window;
    double low = -infinity, high = infinity;
    bool complete = true; ///< unless one of its numbers is a measurement without a value
};

/// Reads the words of a .meas card. `run` evaluates their numbers. Throws a Refusal.
Request read_request(const Words& card, const stampede::Run& run);

} // namespace meas
