#pragma once

#include "circuit/network.hpp"

namespace stampede::core {

/// Whether an analysis names the device, and so may give it values that its waveform does not show.
bool is_varied(const Network& network, std::uint32_t device);

/// Enough readings of some waveforms to tell whether they are equal: the DC value, the phasor, and the values
/// at their corners, between those, and at times spread over every scale.
class SourceSamples {
public:
    explicit SourceSamples(std::span<const Network::Source* const> sources);

    [[nodiscard]] std::size_t size() const { return timeless + times_.size(); }
    [[nodiscard]] double value(const stampede_waveform& waveform, std::size_t sample) const;
    /// "", " in AC" or " at t = 0.001 s".
    [[nodiscard]] std::string when(std::size_t sample) const;

private:
    static constexpr std::size_t timeless = 3;
    std::vector<double> times_;
};

} // namespace stampede::core
