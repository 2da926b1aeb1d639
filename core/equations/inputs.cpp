#include "equations/inputs.hpp"

#include <algorithm>

namespace stampede::core {

Inputs::Inputs(const Wiring& wiring, std::span<const std::uint32_t> columns) : network_(wiring.network) {
    const auto unknown_count = static_cast<std::uint32_t>(network_.unknowns.size());
    const auto from_source = [&](const FromSource& from) {
        (network_.sources[from.source].waveform.value != nullptr ? varying : constant).push_back(from);
    };
    for (std::uint32_t input = 0; input < columns.size(); ++input) {
        if (columns[input] >= unknown_count) {
            from_source({input, columns[input] - unknown_count, 1});
        } else if (const Wiring::Held* held = wiring.holder_of(columns[input])) {
            from_source({input, held->source, held->scale});
        } else {
            outside.push_back(input);
            outside_unknowns.push_back(columns[input]);
        }
    }
}

void Inputs::restrict(stampede_limits& limits, std::uint32_t source, double t) const {
    const stampede_waveform& waveform = network_.sources[source].waveform;
    if (waveform.next_breakpoint != nullptr)
        limits.breakpoint = std::min(limits.breakpoint, waveform.next_breakpoint(waveform.self, t));
    if (waveform.max_step != nullptr)
        limits.max_step = std::min(limits.max_step, waveform.max_step(waveform.self, t));
}

double Inputs::period(std::uint32_t input) const {
    for (const FromSource& from : varying)
        if (from.input == input) return network_.sources[from.source].waveform.period;
    return std::binary_search(outside.begin(), outside.end(), input)
               ? 0
               : std::numeric_limits<double>::infinity();
}

} // namespace stampede::core
