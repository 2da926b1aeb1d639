#pragma once

#include "circuit/device_builder.hpp"

namespace stampede::core {

/// What has changed in a network whose pattern has not.
struct Alteration {
    struct Linear {
        Network::LinearTerm before, after;
    };
    std::vector<Linear> linear;
    std::vector<std::uint32_t> elements;
};

/// Builds single devices of a network again, after their values have changed, and puts their terms in place.
class Renewer {
public:
    Renewer(Network& network, Context& context) : network_(network), builder_(network, part_, context) {}

    /// False if a device would now have other unknowns or entries; the network is then of no further use.
    bool renew(std::uint32_t device, Alteration& alteration);

private:
    [[nodiscard]] bool has_same_shape(std::uint32_t device) const;
    void take_constants(Network::Element& element, const Network::Element& built);

    Network& network_;
    Network part_;
    DeviceBuilder builder_;
};

} // namespace stampede::core
