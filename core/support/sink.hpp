#pragma once

#include <stampede/results.hpp>

namespace stampede::core {

/// A failure to store results is a SimulationError.
class Sink : public stampede::Sink {
public:
    /// Whether `activity` is of any use to this sink; it is costly to supply.
    [[nodiscard]] virtual bool wants_activity() const { return false; }
};

} // namespace stampede::core
