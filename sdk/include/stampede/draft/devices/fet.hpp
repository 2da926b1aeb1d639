// What all field-effect transistors share: a channel whose two ends may swap roles, and its limiting.
#pragma once

#include "semiconductor.hpp"

namespace stampede {

/// The voltages of gate and drain from the source, as an n-channel device would see them.
template <class Real>
struct GateBias {
    Real vgs, vds;

    /// Where to take the next tangent. The gate's voltage from either end of the channel may move by a volt
    /// more than it lay from the threshold, so it crosses the threshold by a volt at most.
    [[nodiscard]] GateBias limit(const GateBias& last, const Real& threshold) const {
        const auto within_reach = [&](const Real& v, const Real& from) {
            const Real reach = 1.0 + abs(from - threshold);
            return clamp(v, from - reach, from + reach);
        };
        const Real from_source = within_reach(vgs, last.vgs);
        return {from_source, from_source - within_reach(vgs - vds, last.vgs - last.vds)};
    }

    /// A channel that conducts a little ties every node to the rails in the first iteration.
    static GateBias start(const Real& threshold, const Real& off) {
        return {threshold + 0.5 - 2.0 * off, 0.0};
    }

    /// This bias, but the starting point for a device that is marked as off.
    [[nodiscard]] GateBias held(const Real& threshold, const Real& off) const {
        const GateBias shut = start(threshold, off);
        return {select(off > 0.0, shut.vgs, vgs), select(off > 0.0, shut.vds, vds)};
    }
};

/// The thermal noise of a saturated channel, (8/3) kT gm, in A^2/Hz.
template <class Real>
Real channel_noise(const Real& vt, const Real& gm) {
    return 8.0 / 3 * elementary_charge * vt * abs(gm);
}

} // namespace stampede
