// The functions of stampede_system, each passed on to Equations with its errors caught.
#include "equations/equations.hpp"

#include <algorithm>
#include <functional>

namespace stampede::core {
namespace {

template <class Body>
stampede_status guarded(stampede_system* system, Body body) {
    Equations& equations = Equations::of(system);
    return equations.context.guarded([&] { return body(equations); });
}

/// For a function without a status: a failure gives an empty result, and ends the run once the plugin
/// returns.
template <class Body>
auto fetched(stampede_system* system, Body body) {
    decltype(body(Equations::of(system))) result{};
    guarded(system, [&](Equations& e) { result = body(e); });
    return result;
}

stampede_pattern pattern_of(const Lists<std::uint32_t>& lists) {
    return {static_cast<std::uint32_t>(lists.size()), lists.starts.data(), lists.items.data()};
}

std::vector<std::uint32_t> rows_at(const Equations& whole, std::span<const std::uint32_t> positions) {
    if (std::adjacent_find(positions.begin(), positions.end(), std::greater_equal()) != positions.end() ||
        (!positions.empty() && positions.back() >= whole.size()))
        throw SimulationError("a plugin asked for a subsystem whose unknowns do not rise or do not exist");
    std::vector<std::uint32_t> rows(positions.size());
    std::transform(positions.begin(), positions.end(), rows.begin(),
                   [&](std::uint32_t k) { return whole.rows[k]; });
    return rows;
}

} // namespace

void Equations::fill_table() {
    stampede_system::size = sizeof(stampede_system);
    evaluate = [](stampede_system* s, double t, const double* x, std::uint32_t how, double* q, double* j,
                  std::uint32_t* limited) {
        return guarded(s, [&](Equations& e) {
            if (limited != nullptr) *limited = 0;
            if ((how & STAMPEDE_LINEARISE) == 0) return e.values_at(t, x, q, j);
            e.move_to(t, x);
            if (e.renew_tangent(how & STAMPEDE_LIMIT, 1).limited && limited != nullptr) *limited = 1;
            if (e.assembly.read_tangent(q, j)) return true;
            e.assembly.invalidate();
            return false;
        });
    };
    time_derivatives = [](stampede_system* s, double t, const double* x, double h, double* q_t, double* j_t) {
        return guarded(s, [&](Equations& e) { return e.differentiate_in_time(t, x, h, q_t, j_t); });
    };
    newton = [](stampede_system* s, const stampede_newton* problem) {
        return guarded(s, [&](Equations& e) { return e.solve_step(*problem); });
    };
    factor = [](stampede_system* s, std::uint32_t slot, double a, double b) {
        return guarded(s, [&](Equations& e) { return e.matrix.factor(slot, a, b); });
    };
    factor_complex = [](stampede_system* s, std::uint32_t slot, double real, double imaginary, double b) {
        return guarded(s,
                       [&](Equations& e) { return e.matrix.factor(slot, std::complex(real, imaginary), b); });
    };
    solve = [](stampede_system* s, std::uint32_t slot, double* v, std::uint32_t transposed) {
        guarded(s, [&](Equations& e) { e.matrix.solve(slot, v, transposed != 0); });
    };
    multiply = [](stampede_system* s, double a, double b, const double* v, double* out) {
        of(s).matrix.multiply(a, b, v, out);
    };
    matrices = [](stampede_system* s, double* c, double* g) {
        const Equations& e = of(s);
        for (std::size_t k = 0; k < e.matrix.places.size(); ++k) {
            c[k] = e.assembly.tangent[e.matrix.places[k]].c;
            g[k] = e.assembly.tangent[e.matrix.places[k]].g;
        }
    };
    project = [](stampede_system* s, double* v) {
        guarded(s, [&](Equations& e) {
            if (!e.projector_) e.projector_.emplace(e.assembly);
            e.projector_->remove(v);
        });
    };
    for_ranges = [](stampede_system* s, void (*task)(void*, std::uint32_t, std::uint32_t), void* with) {
        of(s).assembly.for_rows([&](std::size_t first, std::size_t end) { task(with, first, end); });
    };
    tolerances = [](stampede_system* s) -> const double* { return of(s).accuracy.local.data(); };
    norm = [](stampede_system* s, const double* error, const double* x) {
        return of(s).accuracy.norm(error, x);
    };
    commit = [](stampede_system* s, double t, const double* x) {
        return guarded(s, [&](Equations& e) { e.commit_at(t, x); });
    };
    checkpoint = [](stampede_system* s) { guarded(s, [](Equations& e) { e.save_checkpoint(); }); };
    roll_back = [](stampede_system* s) { guarded(s, [](Equations& e) { e.restore_checkpoint(); }); };
    extension = [](stampede_system*, const char*) -> const void* { return nullptr; };
}

void Equations::fill_structure_table() {
    pattern = [](stampede_system* s) { return pattern_of(of(s).matrix.pattern); };
    input_pattern = [](stampede_system* s) {
        return fetched(s, [](Equations& e) { return pattern_of(e.inputs_by_row()); });
    };
    conduction_pattern = [](stampede_system* s) {
        return fetched(s, [](Equations& e) { return pattern_of(e.conduction_by_row()); });
    };
    drives = [](stampede_system* s, double t, std::uint32_t* count) {
        const auto list = fetched(s, [&](Equations& e) { return std::span(e.drives_at(t)); });
        *count = static_cast<std::uint32_t>(list.size());
        return list.data();
    };
    input_values = [](stampede_system* s, double t, double* out) {
        Equations& e = of(s);
        e.move_to(t, e.assembly.x.data());
        std::copy_n(e.assembly.x.begin() + e.assembly.first_input(), e.input_count, out);
    };
    input_period = [](stampede_system* s, std::uint32_t input) { return of(s).inputs.period(input); };
    unknowns = [](stampede_system* s) {
        return fetched(s, [](Equations& e) { return e.describe_unknowns().data(); });
    };
    unknown_name = [](stampede_system* s, std::uint32_t unknown) {
        guarded(s, [&](Equations& e) { e.name_ = unknown < e.size() ? e.name(unknown) : "?"; });
        return of(s).name_.c_str();
    };
    scope = [](stampede_system* s, std::uint32_t index, std::uint32_t* parent) -> const char* {
        const auto& scopes = of(s).wiring.network.circuit->scopes;
        if (index >= scopes.size()) return nullptr;
        *parent = scopes[index].parent;
        return scopes[index].name.c_str();
    };
    limits = [](stampede_system* s, double t) {
        return fetched(s, [&](Equations& e) { return e.limits_at(t); });
    };
    subsystem = [](stampede_system* s, const std::uint32_t* positions, std::uint32_t count,
                   stampede_interpolant outside, void* with) {
        return fetched(s, [&](Equations& e) {
            return (new Equations(e, rows_at(e, {positions, count}), outside, with))->abi();
        });
    };
    hand_back = [](stampede_system* s) { of(s).give_back(); };
    release = [](stampede_system* s) {
        if (of(s).parent_ != nullptr) delete &of(s);
    };
}

} // namespace stampede::core
