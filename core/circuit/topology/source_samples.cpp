#include "circuit/topology/source_samples.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {

bool is_varied(const Network& network, std::uint32_t device) {
    const auto is_it = [&](const char* name) { return lower(name) == network.circuit->devices[device].name; };
    for (const FlatAnalysis& analysis : network.circuit->analyses)
        for (std::size_t k = 0; k < analysis.values.size(); ++k) {
            const stampede_value& value = analysis.values[k];
            const std::uint32_t type = analysis.plugin->parameters()[k].type;
            if (value.given == 0) continue;
            if (type == STAMPEDE_TEXT && is_it(value.text)) return true;
            if ((type == STAMPEDE_NAMES || type == STAMPEDE_DEVICES) &&
                std::any_of(value.names, value.names + value.count, is_it))
                return true;
        }
    return false;
}

SourceSamples::SourceSamples(std::span<const Network::Source* const> sources) {
    constexpr int most_corners = 20000; // a periodic waveform has no last one
    constexpr int spread = 160;         // from 1e-15 s to 1e6 s
    bool varies = false;
    for (const Network::Source* source : sources) {
        const stampede_waveform& waveform = source->waveform;
        varies |= waveform.value != nullptr;
        double t = 0;
        for (int k = 0; k < most_corners && waveform.next_breakpoint != nullptr; ++k) {
            const double corner = waveform.next_breakpoint(waveform.self, t);
            if (!std::isfinite(corner)) break;
            times_.insert(times_.end(), {t + 0.382 * (corner - t), corner});
            t = corner;
        }
    }
    if (!varies) return;
    times_.push_back(0);
    for (int k = 0; k < spread; ++k) times_.push_back(1e-15 * std::pow(1.357, k));
    std::sort(times_.begin(), times_.end());
    times_.erase(std::unique(times_.begin(), times_.end()), times_.end());
}

double SourceSamples::value(const stampede_waveform& waveform, std::size_t sample) const {
    if (sample == 1) return waveform.ac_real;
    if (sample == 2) return waveform.ac_imaginary;
    if (sample == 0 || waveform.value == nullptr) return waveform.dc;
    return waveform.value(waveform.self, times_[sample - timeless]);
}

std::string SourceSamples::when(std::size_t sample) const {
    if (sample < timeless) return sample == 0 ? "" : " in AC";
    return fmt::format(" at t = {:.4g} s", times_[sample - timeless]);
}

} // namespace stampede::core
