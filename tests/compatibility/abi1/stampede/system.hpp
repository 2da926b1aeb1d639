#pragma once

#include "abi/system.h"
#include "plugin.hpp"

#include <complex>

namespace stampede {

using Vector = std::vector<double>;
using Values = std::span<double>;
using ConstValues = std::span<const double>;
using Indices = std::span<const uint32_t>;

/// For each row, a rising list of columns.
class Pattern {
public:
    explicit Pattern(stampede_pattern abi) : abi_(abi) {}
    [[nodiscard]] std::size_t rows() const { return abi_.row_count; }
    [[nodiscard]] std::size_t entries() const { return abi_.starts[abi_.row_count]; }
    /// The position of the row's first entry among all entries.
    [[nodiscard]] std::size_t start(std::size_t row) const { return abi_.starts[row]; }
    Indices operator[](std::size_t row) const {
        return {abi_.columns + abi_.starts[row], abi_.columns + abi_.starts[row + 1]};
    }

private:
    stampede_pattern abi_;
};

class Subsystem;

/// The equation d/dt q(t,x) + j(t,x) = 0; "abi/system.h" specifies each function. It is a handle, cheap to
/// copy. A result of false means that a shorter step or a better guess may help.
class System {
public:
    System() = default;
    explicit System(stampede_system* abi) : abi_(abi) {}

    [[nodiscard]] stampede_system* abi() const { return abi_; }
    [[nodiscard]] std::size_t size() const { return abi_->unknown_count; }
    [[nodiscard]] std::size_t input_count() const { return abi_->input_count; }
    [[nodiscard]] bool is_linear() const { return (abi_->flags & STAMPEDE_IS_LINEAR) != 0; }
    [[nodiscard]] bool has_events() const { return (abi_->flags & STAMPEDE_HAS_EVENTS) != 0; }
    [[nodiscard]] bool has_delays() const { return (abi_->flags & STAMPEDE_HAS_DELAYS) != 0; }
    [[nodiscard]] bool has_state() const { return (abi_->flags & STAMPEDE_HAS_STATE) != 0; }
    [[nodiscard]] bool has_sharp_bends() const { return (abi_->flags & STAMPEDE_HAS_SHARP_BENDS) != 0; }
    /// Zeros, one for each unknown.
    [[nodiscard]] Vector vector() const { return Vector(size()); }

    /// q and j.
    bool evaluate(double t, ConstValues x, Values q, Values j) const {
        return succeeded(abi_->evaluate(abi_, t, x.data(), 0, q.data(), j.data(), nullptr));
    }
    /// q and j, and renews C and G.
    bool linearise(double t, ConstValues x, Values q, Values j) const {
        return succeeded(abi_->evaluate(abi_, t, x.data(), STAMPEDE_LINEARISE, q.data(), j.data(), nullptr));
    }
    /// The same for one's own Newton iteration, which has not converged while `limited` comes back true.
    bool linearise(double t, ConstValues x, Values q, Values j, bool& limited) const {
        uint32_t flag = 0;
        const auto status =
            abi_->evaluate(abi_, t, x.data(), STAMPEDE_LINEARISE | STAMPEDE_LIMIT, q.data(), j.data(), &flag);
        limited = flag != 0;
        return succeeded(status);
    }
    bool time_derivatives(double t, ConstValues x, double h, Values q_t, Values j_t) const {
        return succeeded(abi_->time_derivatives(abi_, t, x.data(), h, q_t.data(), j_t.data()));
    }
    /// Solves a q(t,x) + j(t,x) = b from the guess in x, and gives q there.
    bool newton(double t, double a, ConstValues b, Values x, Values q, double accuracy = 1,
                ConstValues relaxation = {}) const {
        const stampede_newton problem{
            sizeof problem, t,        a,        b.data(),
            x.data(),       q.data(), accuracy, relaxation.empty() ? nullptr : relaxation.data()};
        return succeeded(abi_->newton(abi_, &problem));
    }

    /// The slot in which `newton` leaves a C + G.
    static constexpr uint32_t newton_slot = 0;
    /// Factors a C + b G.
    bool factor(uint32_t slot, double a, double b) const { return succeeded(abi_->factor(abi_, slot, a, b)); }
    bool factor(uint32_t slot, std::complex<double> a, double b) const {
        return succeeded(abi_->factor_complex(abi_, slot, a.real(), a.imag(), b));
    }
    void solve(uint32_t slot, Values v, bool transposed = false) const {
        abi_->solve(abi_, slot, v.data(), transposed ? 1 : 0);
    }
    void solve(uint32_t slot, std::span<std::complex<double>> v, bool transposed = false) const {
        abi_->solve(abi_, slot, reinterpret_cast<double*>(v.data()), transposed ? 1 : 0);
    }
    /// out = (a C + b G) v.
    void multiply(double a, double b, ConstValues v, Values out) const {
        abi_->multiply(abi_, a, b, v.data(), out.data());
    }
    void matrices(Values c, Values g) const { abi_->matrices(abi_, c.data(), g.data()); }
    /// v = (I - P) v.
    void project(Values v) const { abi_->project(abi_, v.data()); }

    /// Calls task(first, end), which must not throw, for ranges of unknowns; on threads where that pays.
    template <class Task>
    void for_ranges(Task task) const {
        constexpr std::size_t too_few_to_share = 256;
        if (size() < too_few_to_share) return task(std::size_t{0}, size());
        abi_->for_ranges(
            abi_,
            [](void* context, uint32_t first, uint32_t end) { (*static_cast<Task*>(context))(first, end); },
            &task);
    }

    [[nodiscard]] ConstValues tolerances() const { return {abi_->tolerances(abi_), size()}; }
    [[nodiscard]] double norm(ConstValues error, ConstValues x) const {
        return abi_->norm(abi_, error.data(), x.data());
    }

    void commit(double t, ConstValues x) const { succeeded(abi_->commit(abi_, t, x.data())); }
    void checkpoint() const { abi_->checkpoint(abi_); }
    void roll_back() const { abi_->roll_back(abi_); }

    [[nodiscard]] Pattern pattern() const { return Pattern(abi_->pattern(abi_)); }
    [[nodiscard]] Pattern conduction_pattern() const { return Pattern(abi_->conduction_pattern(abi_)); }
    [[nodiscard]] Pattern input_pattern() const { return Pattern(abi_->input_pattern(abi_)); }
    void input_values(double t, Values out) const { abi_->input_values(abi_, t, out.data()); }
    [[nodiscard]] double input_period(uint32_t input) const { return abi_->input_period(abi_, input); }
    [[nodiscard]] std::span<const stampede_unknown> unknowns() const {
        return {abi_->unknowns(abi_), size()};
    }
    [[nodiscard]] std::string name(std::size_t unknown) const {
        return abi_->unknown_name(abi_, static_cast<uint32_t>(unknown));
    }

    struct Scope {
        std::string_view name;
        uint32_t parent;
    };
    /// The subcircuit instances, each after its parent.
    [[nodiscard]] std::vector<Scope> scopes() const {
        std::vector<Scope> result;
        uint32_t parent = 0;
        while (const char* full_name = abi_->scope(abi_, static_cast<uint32_t>(result.size()), &parent))
            result.push_back({full_name, parent});
        return result;
    }
    [[nodiscard]] stampede_limits limits(double t) const { return abi_->limits(abi_, t); }
    [[nodiscard]] std::span<const stampede_drive> drives(double t) const {
        uint32_t count = 0;
        const stampede_drive* list = abi_->drives(abi_, t, &count);
        return {list, count};
    }

    /// `outside.interpolate(t, unknowns, out)` supplies the other unknowns; it must outlive the subsystem.
    template <class Outside>
    Subsystem subsystem(Indices unknowns, Outside& outside) const;

protected:
    stampede_system* abi_ = nullptr;
};

/// A system of some of another's unknowns, released when this ends.
class Subsystem : public System {
public:
    Subsystem() = default;
    explicit Subsystem(stampede_system* owned) : System(owned) {
        if (owned == nullptr) throw Reported(STAMPEDE_FAILED);
    }
    Subsystem(Subsystem&& other) noexcept { std::swap(abi_, other.abi_); }
    Subsystem& operator=(Subsystem&& other) noexcept {
        std::swap(abi_, other.abi_);
        return *this;
    }
    ~Subsystem() {
        if (abi_ != nullptr) abi_->release(abi_);
    }

    explicit operator bool() const { return abi_ != nullptr; }
    void hand_back() const { abi_->hand_back(abi_); }
};

template <class Outside>
Subsystem System::subsystem(Indices unknowns, Outside& outside) const {
    const auto interpolate = [](void* context, double t, const uint32_t* wanted, uint32_t count,
                                double* out) {
        static_cast<Outside*>(context)->interpolate(t, Indices(wanted, count), Values(out, count));
    };
    return Subsystem(abi_->subsystem(abi_, unknowns.data(), static_cast<uint32_t>(unknowns.size()),
                                     interpolate, &outside));
}

} // namespace stampede
