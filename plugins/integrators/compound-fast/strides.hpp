#pragma once

#include <stampede/abi/pace.h>
#include <stampede/system.hpp>

#include <algorithm>
#include <cmath>

namespace stampede::compound_fast {

/// Keeps a long step from passing over what a device does between its ends. See "abi/pace.h".
class Strides {
public:
    explicit Strides(const System& whole) {
        const auto* pace =
            static_cast<const stampede_pace*>(whole.abi()->extension(whole.abi(), STAMPEDE_PACE));
        if (pace == nullptr) return;
        bound_ = pace->bound(whole.abi());
        strides_ = pace->strides(whole.abi());
    }

    /// 0 if the host has none.
    [[nodiscard]] double bound() const { return bound_ < infinity ? bound_ : 0; }

    /// For an unknown that travels so far in the step: above 1 if that is unsafe. It goes as step^power, so
    /// that it can stand in for a local error.
    [[nodiscard]] double risk(std::size_t unknown, double travel, double step, int power) const {
        if (strides_ == nullptr) return 0;
        const double ratio = std::min(travel / strides_[unknown], step / bound_);
        double risk = 1;
        for (int k = 0; k < power; ++k) risk *= ratio;
        return risk;
    }

private:
    double bound_ = infinity;
    const double* strides_ = nullptr;
};

} // namespace stampede::compound_fast
