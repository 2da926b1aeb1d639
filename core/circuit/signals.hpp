// What users save: how a network is to provide for it, and where it is then found.
#pragma once

#include "circuit/network.hpp"

#include <stampede/table.hpp>

#include <unordered_set>

namespace stampede::core {

/// x[plus] - x[minus], where either may be STAMPEDE_GROUND.
struct Probe {
    std::string name;
    std::int32_t plus = STAMPEDE_GROUND, minus = STAMPEDE_GROUND;
    std::uint32_t quantity = STAMPEDE_VOLTAGE;

    [[nodiscard]] double of(std::span<const double> x) const {
        return (plus >= 0 ? x[plus] : 0) - (minus >= 0 ? x[minus] : 0);
    }
};

/// A signal that is no difference of unknowns.
struct Output {
    enum class Kind : std::uint8_t { declared, parameter, power };
    /// A current, and the voltage across which it flows.
    struct Flow {
        std::int32_t current;
        Probe across;
    };

    Column column;
    Kind kind = Kind::power;
    std::uint32_t device = 0, position = 0; ///< among the plugin's outputs, or its parameters
    /// Those of a power. Of a declared output, the terminal's current that stands in for it, if any.
    std::vector<Flow> flows = {};
};

struct Signals {
    std::vector<Probe> probes;
    std::vector<Output> outputs;

    /// The probes' and then the outputs'. They borrow their names.
    [[nodiscard]] std::vector<stampede_column> columns() const;
};

/// What must be built for some signals, beside the devices.
struct Needs {
    std::unordered_set<std::string> currents; ///< of one copy of these devices
    std::set<Network::Terminal> meters;
    std::set<std::uint32_t> outputs;
};

/// These throw InputError, with the nearest spelling, for what the circuit does not have.
Needs needs_of(const FlatCircuit& circuit, const BuildSettings& settings);
/// What the circuit saves; if it says nothing, every node and every device's own current.
Signals saved_signals(const Network& network);
/// A voltage or a current, which the network has been built for.
Probe find_probe(const Network& network, std::string_view signal, const Location& where);

} // namespace stampede::core
