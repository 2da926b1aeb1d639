#pragma once

#include "equations/equations.hpp"
#include "support/sink.hpp"

#include <stampede/abi/activity.h>

namespace stampede::core {

/// While it lives, passes what a multirate method says of its active part to a sink, whenever there is one.
class ActivityRelay : private stampede_activity {
public:
    ActivityRelay(Equations& equations, Sink* const& sink)
        : stampede_activity{}, equations_(equations), sink_(sink) {
        size = sizeof(stampede_activity);
        report = [](const stampede_activity* abi, double begin, double end, const std::uint32_t* unknowns,
                    std::uint32_t count) {
            auto& self = *static_cast<ActivityRelay*>(const_cast<stampede_activity*>(abi));
            self.equations_.context.guarded([&] { self.pass(begin, end, {unknowns, count}); });
        };
        equations.context.extensions[STAMPEDE_ACTIVITY] = static_cast<stampede_activity*>(this);
    }
    ~ActivityRelay() { equations_.context.extensions.erase(STAMPEDE_ACTIVITY); }
    ActivityRelay(const ActivityRelay&) = delete;
    ActivityRelay& operator=(const ActivityRelay&) = delete;

private:
    void pass(double begin, double end, std::span<const std::uint32_t> active) {
        if (!active.empty() && active.back() >= equations_.size())
            throw SimulationError("a method reported the activity of an unknown that does not exist");
        if (sink_ == nullptr) return;
        if (!named_) {
            std::vector<std::string> names(equations_.size());
            for (std::uint32_t k = 0; k < names.size(); ++k) names[k] = equations_.name(k);
            sink_->name_unknowns(names);
            named_ = true;
        }
        sink_->activity(begin, end, active);
    }

    Equations& equations_;
    Sink* const& sink_;
    bool named_ = false;
};

} // namespace stampede::core
