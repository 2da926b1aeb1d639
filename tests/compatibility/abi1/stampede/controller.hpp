#pragma once

#include "abi/controller.h"
#include "plugin.hpp"

namespace stampede {

using Attempt = stampede_attempt;

/// Chooses steps; "abi/controller.h" specifies each function.
class IStepController : public Plugin {
public:
    static constexpr uint32_t plugin_kind = STAMPEDE_CONTROLLER;

    virtual double propose(const Attempt& attempt) = 0;
    virtual void reset() {}
    virtual double fixed_step() { return 0; }

    template <class Derived>
    static stampede_controller make_table() {
        static constexpr auto of = [](void* self) -> IStepController& {
            return *static_cast<Derived*>(self);
        };
        return {sizeof(stampede_controller),
                [](void* self) {
                    double step = 0;
                    of(self).guarded([&] { step = of(self).fixed_step(); });
                    return step;
                },
                [](void* self) { of(self).guarded([&] { of(self).reset(); }); },
                [](void* self, const stampede_attempt* attempt) {
                    double step = 0;
                    of(self).guarded([&] { step = of(self).propose(*attempt); });
                    return step;
                }};
    }
};

/// A controller that another plugin drives.
class StepController : public Instance<stampede_controller, STAMPEDE_CONTROLLER> {
public:
    using Instance::Instance;

    [[nodiscard]] double fixed_step() const { return table().fixed_step(self()); }
    void reset() const { table().reset(self()); }
    [[nodiscard]] double propose(double step, double error, uint32_t power, bool accepted) const {
        const Attempt attempt{sizeof attempt, accepted ? 1U : 0U, power, step, error};
        return table().propose(self(), &attempt);
    }
};

} // namespace stampede
