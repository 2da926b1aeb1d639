#pragma once

#include "equations/assembly.hpp"

#include <stampede/abi/solver.h>

#include <array>
#include <complex>

namespace stampede::core {

/// The square part of an assembly's tangent, and its factorisations by a solver plugin.
class Factorizations {
public:
    /// The solver is made when first needed, and then is handed `system`.
    Factorizations(const Assembly& assembly, Context& context, Choice solver, stampede_system* system);
    ~Factorizations() { release(); }
    Factorizations(const Factorizations&) = delete;
    Factorizations& operator=(const Factorizations&) = delete;

    Lists<std::uint32_t> pattern;
    std::vector<std::uint32_t> places; ///< of each entry in the tangent

    /// Factors a C + b G, unless the slot holds that. False if it is singular.
    bool factor(std::uint32_t slot, double a, double b);
    bool factor(std::uint32_t slot, std::complex<double> a, double b);
    /// The first in three parts: room for the values, a range of their rows, and the factorisation.
    double* values(std::uint32_t slot) { return prepare(slot, false).values.data(); }
    void fill(double* values, double a, double b, std::size_t first, std::size_t end) const;
    bool factor_filled(std::uint32_t slot, double a, double b) {
        return decompose(slots_[slot], a, b, assembly_.version);
    }
    /// Factors a matrix of the caller's own, which `fill(values)` writes in the order of `pattern`.
    template <class Fill>
    bool factor_custom(std::uint32_t slot, bool complex, Fill fill) {
        Slot& held = prepare(slot, complex);
        fill(std::span(held.values));
        return decompose(held, 0, 0, 0);
    }
    void solve(std::uint32_t slot, double* v, bool transposed = false) const;
    void multiply(double a, double b, const double* v, double* out) const;

    /// Whether the slot holds the present a C + G.
    [[nodiscard]] bool holds(std::uint32_t slot, double a) const;
    /// The a for which the slot holds some a C + G, perhaps of an earlier tangent; else NaN.
    [[nodiscard]] double coefficient(std::uint32_t slot) const;
    /// Sets the slot's factorisation aside, up to `most` of them, and leaves the slot to be factored anew.
    void set_aside(std::uint32_t slot, std::size_t most);
    /// Exchanges it for one that was set aside, if that one's a is nearer to this.
    void recall(std::uint32_t slot, double a);
    /// How many solves cost as much as factoring.
    [[nodiscard]] double cost(std::uint32_t slot) const { return slots_[slot].cost; }
    /// The slot's next factorisation seeks new pivots.
    void distrust(std::uint32_t slot);
    /// An unknown without a pivot in the slot's last factorisation, if it failed and the solver said.
    [[nodiscard]] std::optional<std::uint32_t> singular_unknown(std::uint32_t slot) const;

    /// Ends the solver, with all its factorisations.
    void release();
    HostedPlugin& solver();
    /// The solver's own Newton iteration, if it takes that over.
    const stampede_solver_newton* solver_newton() {
        if (!solver_ && assembly_.size() > 0) solver();
        return newton_;
    }

private:
    struct Slot {
        void* factors = nullptr;
        bool complex = false, valid = false, afresh = false;
        std::complex<double> a;
        double b = 0, cost = 0;
        std::uint64_t version = 0;
        std::uint32_t singular = UINT32_MAX;
        std::vector<double> values;
    };

    Slot& prepare(std::uint32_t slot, bool complex);
    bool decompose(Slot& held, std::complex<double> a, double b, std::uint64_t version);

    const Assembly& assembly_;
    Context& context_;
    Choice choice_;
    stampede_system* system_;
    std::unique_ptr<HostedPlugin> solver_;
    const stampede_solver* table_ = nullptr;
    const stampede_solver_newton* newton_ = nullptr;
    std::mutex creation_;
    std::array<Slot, STAMPEDE_SLOTS + 1> slots_; ///< the last is the core's own
    std::vector<Slot> aside_;                    ///< the longest unused first
};

} // namespace stampede::core
