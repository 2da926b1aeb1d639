#pragma once

#include "equations/assembly.hpp"

#include <stampede/abi/system.h>

namespace stampede::core {

/// The value of a source at time t.
inline double source_value(const stampede_waveform& waveform, const Drive& drive, double t) {
    return drive.scale *
           (drive.by_time && waveform.value != nullptr ? waveform.value(waveform.self, t) : waveform.dc);
}

/// Supplies the columns of an assembly that are not its own: sources, held nodes, and outside unknowns.
class Inputs {
public:
    struct FromSource {
        std::uint32_t input, source;
        double scale;
    };

    Inputs(const Wiring& wiring, std::span<const std::uint32_t> columns);

    std::vector<FromSource> constant, varying;
    /// The other inputs, and which of the network's unknowns each is.
    std::vector<std::uint32_t> outside, outside_unknowns;

    /// Writes those that come from sources, unless `values` has them already.
    void update(const Drive& drive, double t, double* values) {
        if (!fresh_) write(constant, drive, t, values);
        if (!fresh_ || t != time_) write(varying, drive, t, values);
        fresh_ = true;
        time_ = t;
    }
    /// The drive or a source has changed.
    void invalidate() { fresh_ = false; }

    /// What one source asks of the steps after t, joined with `limits`.
    void restrict(stampede_limits& limits, std::uint32_t source, double t) const;
    [[nodiscard]] double period(std::uint32_t input) const;

private:
    void write(const std::vector<FromSource>& list, const Drive& drive, double t, double* values) const {
        for (const FromSource& from : list)
            values[from.input] = from.scale * source_value(network_.sources[from.source].waveform, drive, t);
    }

    const Network& network_;
    bool fresh_ = false;
    double time_ = 0;
};

} // namespace stampede::core
