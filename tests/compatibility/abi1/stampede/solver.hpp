#pragma once

#include "abi/solver.h"
#include "system.hpp"

namespace stampede {

/// One factorisation; "abi/solver.h" specifies each function. Complex numbers take two doubles.
class IFactors {
public:
    virtual ~IFactors() = default;
    /// False if the matrix is singular.
    virtual bool factor(const double* values, bool afresh, uint32_t& singular) = 0;
    virtual void solve(double* v, bool transposed) noexcept = 0;
    [[nodiscard]] virtual double cost() const noexcept { return 4; }

private:
    friend class ILinearSolver;
    const Plugin* owner_ = nullptr;
};

class ILinearSolver : public Plugin {
public:
    static constexpr uint32_t plugin_kind = STAMPEDE_SOLVER;
    static constexpr bool takes_partitioner = false;

    virtual void start(const System& system) = 0;
    virtual std::unique_ptr<IFactors> create_factors(bool complex) = 0;

    template <class Derived>
    static stampede_solver make_table() {
        static constexpr auto of = [](void* self) -> ILinearSolver& { return *static_cast<Derived*>(self); };
        stampede_solver table{};
        table.size = sizeof table;
        table.flags = Derived::takes_partitioner ? STAMPEDE_TAKES_PARTITIONER : 0;
        table.start = [](void* self, stampede_system* system) {
            return of(self).guarded([&] { of(self).start(System(system)); });
        };
        table.create_factors = [](void* self, uint32_t complex) -> void* {
            IFactors* factors = nullptr;
            of(self).guarded([&] {
                factors = of(self).create_factors(complex != 0).release();
                factors->owner_ = &of(self);
            });
            return factors;
        };
        table.release_factors = [](void* factors) { delete static_cast<IFactors*>(factors); };
        table.factor = [](void* self, const double* values, uint32_t afresh, uint32_t* singular) {
            auto& factors = *static_cast<IFactors*>(self);
            return factors.owner_->guarded([&] { return factors.factor(values, afresh != 0, *singular); });
        };
        table.solve = [](void* factors, double* v, uint32_t transposed) {
            static_cast<IFactors*>(factors)->solve(v, transposed != 0);
        };
        table.cost = [](void* factors) { return static_cast<IFactors*>(factors)->cost(); };
        return table;
    }
};

} // namespace stampede
