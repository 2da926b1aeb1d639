#include "equations/factorizations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace stampede::core {
namespace {

/// A step that is held is still the difference of two rounded times.
bool nearly_equal(double a, double b) {
    return std::abs(a - b) <= 1e-8 * std::abs(a);
}

} // namespace

Factorizations::Factorizations(const Assembly& assembly, Context& context, Choice solver,
                               stampede_system* system)
    : assembly_(assembly), context_(context), choice_(std::move(solver)), system_(system) {
    const auto& columns = assembly.columns;
    places.reserve(columns.items.size());
    pattern.items.reserve(columns.items.size());
    for (std::uint32_t row = 0; row < assembly.size(); ++row) {
        for (std::uint32_t k = columns.starts[row];
             k < columns.starts[row + 1] && columns.items[k] < assembly.size(); ++k) {
            pattern.items.push_back(columns.items[k]);
            places.push_back(k);
        }
        pattern.end_list();
    }
}

void Factorizations::release() {
    for (const Slot& held : slots_)
        if (held.factors != nullptr) table_->release_factors(held.factors);
    for (const Slot& held : aside_) table_->release_factors(held.factors);
    slots_ = {};
    aside_.clear();
    newton_ = nullptr;
    solver_.reset();
}

HostedPlugin& Factorizations::solver() {
    if (!solver_) {
        auto made = std::make_unique<HostedPlugin>(context_, STAMPEDE_SOLVER, choice_);
        table_ = &made->table<stampede_solver>();
        made->check(table_->start(made->self(), system_));
        if (const auto extension = made->plugin().descriptor->extension) {
            const auto* offered =
                static_cast<const stampede_solver_newton*>(extension(STAMPEDE_SOLVER_NEWTON));
            if (offered != nullptr && offered->takes_over(made->self()) != 0) newton_ = offered;
        }
        solver_ = std::move(made);
    }
    return *solver_;
}

Factorizations::Slot& Factorizations::prepare(std::uint32_t slot, bool complex) {
    if (slot >= slots_.size()) throw SimulationError(fmt::format("a system has no slot {}", slot));
    Slot& held = slots_[slot];
    if (assembly_.size() == 0 || (held.factors != nullptr && held.complex == complex)) return held;

    const std::lock_guard lock(creation_);
    const HostedPlugin& plugin = solver();
    if (held.factors != nullptr) table_->release_factors(held.factors);
    held = {.factors = table_->create_factors(plugin.self(), complex ? 1 : 0), .complex = complex};
    plugin.check(held.factors != nullptr ? STAMPEDE_OK : STAMPEDE_FAILED);
    held.values.resize(places.size() * (complex ? 2 : 1));
    return held;
}

bool Factorizations::decompose(Slot& held, std::complex<double> a, double b, std::uint64_t version) {
    held.a = a;
    held.b = b;
    held.version = version;
    if (assembly_.size() == 0) return held.valid = true;
    held.valid = false;
    held.singular = UINT32_MAX;
    context_.statistics.factorizations += 1;
    held.valid =
        solver_->check(table_->factor(held.factors, held.values.data(), held.afresh ? 1 : 0, &held.singular));
    held.afresh = false;
    held.cost = table_->cost(held.factors);
    return held.valid;
}

bool Factorizations::factor(std::uint32_t slot, double a, double b) {
    Slot& held = prepare(slot, false);
    if (held.valid && held.version == assembly_.version && nearly_equal(a, held.a.real()) &&
        nearly_equal(b, held.b))
        return true;
    assembly_.for_rows(
        [&, a, b](std::size_t first, std::size_t end) { fill(held.values.data(), a, b, first, end); });
    return factor_filled(slot, a, b);
}

void Factorizations::fill(double* __restrict values, double a, double b, std::size_t first,
                          std::size_t end) const {
    const Pair* tangent = assembly_.tangent.data();
    const std::uint32_t* place = places.data();
#pragma GCC unroll 4
    for (std::size_t k = pattern.starts[first], last = pattern.starts[end]; k < last; ++k)
        values[k] = a * tangent[place[k]].c + b * tangent[place[k]].g;
}

bool Factorizations::factor(std::uint32_t slot, std::complex<double> a, double b) {
    Slot& held = prepare(slot, true);
    if (held.valid && held.version == assembly_.version && nearly_equal(a.real(), held.a.real()) &&
        nearly_equal(a.imag(), held.a.imag()) && nearly_equal(b, held.b))
        return true;
    for (std::size_t k = 0; k < places.size(); ++k) {
        const Pair& entry = assembly_.tangent[places[k]];
        held.values[2 * k] = a.real() * entry.c + b * entry.g;
        held.values[2 * k + 1] = a.imag() * entry.c;
    }
    return decompose(held, a, b, assembly_.version);
}

void Factorizations::solve(std::uint32_t slot, double* v, bool transposed) const {
    if (assembly_.size() == 0) return;
    if (slot >= slots_.size() || !slots_[slot].valid)
        throw SimulationError(
            fmt::format("a plugin solved with slot {}, which holds no factorisation", slot));
    table_->solve(slots_[slot].factors, v, transposed ? 1 : 0);
}

void Factorizations::multiply(double a, double b, const double* v, double* out) const {
    const Pair* tangent = assembly_.tangent.data();
    for (std::uint32_t row = 0, k = 0; row < assembly_.size(); ++row) {
        Pair sum;
        for (const std::uint32_t end = pattern.starts[row + 1]; k < end; ++k) {
            sum.g += tangent[places[k]].g * v[pattern.items[k]];
            sum.c += tangent[places[k]].c * v[pattern.items[k]];
        }
        out[row] = a * sum.c + b * sum.g;
    }
}

bool Factorizations::holds(std::uint32_t slot, double a) const {
    return slots_[slot].version == assembly_.version && nearly_equal(a, coefficient(slot));
}

double Factorizations::coefficient(std::uint32_t slot) const {
    const Slot& held = slots_[slot];
    return held.valid && !held.complex && held.b == 1 ? held.a.real()
                                                      : std::numeric_limits<double>::quiet_NaN();
}

void Factorizations::set_aside(std::uint32_t slot, std::size_t most) {
    if (std::isnan(coefficient(slot))) return;
    aside_.push_back(std::exchange(slots_[slot], {}));
    if (aside_.size() <= most) return;
    slots_[slot] = std::move(aside_.front());
    aside_.erase(aside_.begin());
}

void Factorizations::recall(std::uint32_t slot, double a) {
    const auto distance = [a](const Slot& held) { return std::abs(a / held.a.real() - 1); };
    const auto nearest = std::ranges::min_element(aside_, {}, distance);
    if (nearest == aside_.end() || !(distance(*nearest) < std::abs(a / coefficient(slot) - 1))) return;
    std::swap(*nearest, slots_[slot]);
    std::rotate(nearest, nearest + 1, aside_.end());
}

void Factorizations::distrust(std::uint32_t slot) {
    slots_[slot].afresh = true;
    slots_[slot].b = 0;
}

std::optional<std::uint32_t> Factorizations::singular_unknown(std::uint32_t slot) const {
    if (slots_[slot].valid || slots_[slot].singular >= assembly_.size()) return {};
    return slots_[slot].singular;
}

} // namespace stampede::core
