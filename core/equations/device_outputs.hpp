#pragma once

#include "circuit/signals.hpp"
#include "equations/equations.hpp"

namespace stampede::core {

/// Works out devices' outputs and powers, with the modes and state that some equations have in force.
class DeviceOutputs {
public:
    explicit DeviceOutputs(const Equations& equations)
        : equations_(equations), network_(equations.wiring.network) {}

    /// The network's unknowns that these depend on, rising.
    [[nodiscard]] std::vector<std::int32_t> unknowns_of(std::span<const Output> outputs) const;

    /// `x` has a place for each of the network's unknowns, and must last until the next call.
    void move_to(double t, std::span<const double> x);
    double of(const Output& output);
    /// All that a device declares, for all its copies, without regard to ammeters. They last until the next
    /// call.
    std::span<const double> declared(std::uint32_t device);

private:
    double reading(std::uint32_t element, std::int32_t number);

    const Equations& equations_;
    const Network& network_;
    double time_ = 0;
    std::span<const double> x_;
    std::optional<std::uint32_t> read_element_; ///< whose `readings_` these are
    std::optional<std::uint32_t> read_device_;  ///< whose `declared_` these are
    std::vector<double> readings_, declared_, own_x_;
};

} // namespace stampede::core
