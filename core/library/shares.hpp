#pragma once

#include "circuit/device_builder.hpp"
#include "equations/equations.hpp"

#include <stampede/abi/analysis.h>

namespace stampede::core {

/// Builds one device again by itself, in silence, and evaluates it at the equations' present point.
class Shares {
public:
    Shares(Network& network, const Equations& equations);

    /// For stampede_circuit::share. The result lasts until the next call.
    std::optional<stampede_share> of(std::uint32_t device, const stampede_value* values);
    /// Those of its noise sources that are constant.
    std::span<const Network::Noise> noise_of(std::uint32_t device);

private:
    struct Entry {
        std::int32_t row, column; ///< a column of ground stands for j itself
        double value;
    };

    void evaluate_element(std::uint32_t device, std::uint32_t element);
    void add(std::int32_t row, std::int32_t column, double value);
    stampede_share gather();

    const Equations& equations_;
    const Network& network_;
    Statistics uncounted_;
    Context quiet_;
    Network built_; ///< the plugins that build, and the present device's terms
    DeviceBuilder builder_;
    std::vector<Entry> entries_;
    std::vector<std::uint32_t> unknowns_;
    std::vector<double> j_, g_;
};

} // namespace stampede::core
