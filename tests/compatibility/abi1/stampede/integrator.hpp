#pragma once

#include "abi/integrator.h"
#include "system.hpp"

namespace stampede {

using Step = stampede_step;
using Transient = stampede_transient;

enum class Restart : uint32_t {
    beginning = STAMPEDE_BEGINNING,
    corner = STAMPEDE_CORNER,
    jump = STAMPEDE_JUMP
};

/// What an integrator declares, as `static constexpr Method method`.
struct Method {
    uint32_t order;
    uint32_t max_index = 2;
    uint32_t flags = 0;
    uint32_t points = 1;
};

/// An integration method; "abi/integrator.h" gives the order of calls.
class IIntegrator : public Plugin {
public:
    static constexpr uint32_t plugin_kind = STAMPEDE_INTEGRATOR;

    /// Once, to allocate. Throw a Refusal if the method does not suit the system.
    virtual void start() = 0;
    virtual void restart(double t, ConstValues x, Restart cause) = 0;
    /// Fills in the step's error, order and power; or returns false to ask for a shorter step.
    virtual bool try_step(Step& step) = 0;
    /// The listed unknowns at a time within the step just tried.
    virtual void interpolate(double t, Indices unknowns, Values out) = 0;
    virtual void accept() = 0;
    virtual void reject() {}
    /// May shorten the next step, by returning an earlier end.
    virtual double adjust_step(double end) { return end; }
    /// Whether `adjust_step` applies the system's limits, so that the host need not.
    [[nodiscard]] virtual bool owns_breakpoints() const noexcept { return false; }

    template <class Derived>
    static stampede_integrator make_table();

protected:
    [[nodiscard]] const System& system() const { return system_; }
    /// For a method that runs its base class on one subsystem after another.
    void work_on(const System& part) { system_ = part; }
    [[nodiscard]] const Transient& transient() const { return transient_; }
    /// For System::newton. Without error control nothing else bounds the iteration's error.
    [[nodiscard]] double newton_accuracy() const { return transient_.fixed_step != 0 ? 1e-3 : 1; }

private:
    System system_;
    std::size_t size_ = 0; // of the whole system
    Transient transient_{};
};

template <class Derived>
stampede_integrator IIntegrator::make_table() {
    static constexpr auto of = [](void* self) -> IIntegrator& { return *static_cast<Derived*>(self); };
    stampede_integrator table{};
    table.size = sizeof table;
    table.flags = Derived::method.flags;
    table.order = Derived::method.order;
    table.max_index = Derived::method.max_index;
    table.points = Derived::method.points;
    table.start = [](void* self, stampede_system* abi, const stampede_transient* settings) {
        of(self).system_ = System(abi);
        of(self).size_ = abi->unknown_count;
        of(self).transient_ = *settings;
        return of(self).guarded([&] { of(self).start(); });
    };
    table.restart = [](void* self, double t, const double* x, uint32_t cause) {
        return of(self).guarded([&] { of(self).restart(t, {x, of(self).size_}, Restart{cause}); });
    };
    table.try_step = [](void* self, stampede_step* step) {
        return of(self).guarded([&] { return of(self).try_step(*step); });
    };
    table.interpolate = [](void* self, double t, const uint32_t* unknowns, uint32_t count, double* out) {
        of(self).guarded([&] { of(self).interpolate(t, {unknowns, count}, {out, count}); });
    };
    table.accept = [](void* self) { return of(self).guarded([&] { of(self).accept(); }); };
    table.reject = [](void* self) { return of(self).guarded([&] { of(self).reject(); }); };
    table.adjust_step = [](void* self, double end) {
        of(self).guarded([&] { end = of(self).adjust_step(end); });
        return end;
    };
    table.owns_breakpoints = [](void* self) -> uint32_t { return of(self).owns_breakpoints() ? 1 : 0; };
    return table;
}

/// An integrator that another plugin drives.
class Integrator : public Instance<stampede_integrator, STAMPEDE_INTEGRATOR> {
public:
    using Instance::Instance;

    void start(const System& system, const Transient& transient) const {
        succeeded(table().start(self(), system.abi(), &transient));
    }
    void restart(double t, ConstValues x, Restart cause) const {
        succeeded(table().restart(self(), t, x.data(), static_cast<uint32_t>(cause)));
    }
    bool try_step(Step& step) const { return succeeded(table().try_step(self(), &step)); }
    void interpolate(double t, Indices unknowns, Values out) const {
        table().interpolate(self(), t, unknowns.data(), static_cast<uint32_t>(unknowns.size()), out.data());
    }
    void accept() const { succeeded(table().accept(self())); }
    void reject() const { succeeded(table().reject(self())); }
    [[nodiscard]] double adjust_step(double end) const {
        return table().adjust_step != nullptr ? table().adjust_step(self(), end) : end;
    }
    [[nodiscard]] bool owns_breakpoints() const {
        return table().owns_breakpoints != nullptr && table().owns_breakpoints(self()) != 0;
    }
};

} // namespace stampede
