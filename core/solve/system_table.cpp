// The functions of stampede_system, each passed on to System with its errors caught.
#include "solve/system.hpp"

#include <stampede/abi/pace.h>

#include <algorithm>

namespace stampede::core {
namespace {

Equations& equations_of(stampede_system* system) {
    return System::of(system).equations();
}

template <class Body>
stampede_status guarded(stampede_system* system, Body body) {
    return equations_of(system).context.guarded(body);
}

/// For a function without a status: a failure gives an empty result, and ends the run once the plugin
/// returns.
template <class Body>
auto fetched(stampede_system* system, Body body) {
    decltype(body()) result{};
    guarded(system, [&] { result = body(); });
    return result;
}

stampede_pattern pattern_of(const Lists<std::uint32_t>& lists) {
    return {static_cast<std::uint32_t>(lists.size()), lists.starts.data(), lists.items.data()};
}

constexpr stampede_pace pace_table{
    sizeof(stampede_pace), [](stampede_system* s) { return System::of(s).pace().bound(); },
    [](stampede_system* s) { return fetched(s, [&] { return System::of(s).pace().strides().data(); }); }};

} // namespace

void System::fill_table() {
    size = sizeof(stampede_system);
    flags = equations_.flags();
    unknown_count = equations_.size();
    input_count = static_cast<std::uint32_t>(equations_.assembly.inputs.size());
    evaluate = [](stampede_system* s, double t, const double* x, std::uint32_t how, double* q, double* j,
                  std::uint32_t* limited) {
        return guarded(s, [&] {
            Equations& e = equations_of(s);
            if (limited != nullptr) *limited = 0;
            if ((how & STAMPEDE_LINEARISE) == 0) return e.values_at(t, x, q, j);
            e.move_to(t, x);
            if (e.renew_tangent(how & STAMPEDE_LIMIT, of(s).bypass_.trust()).limited && limited != nullptr)
                *limited = 1;
            if (e.assembly.read_tangent(q, j)) return true;
            e.assembly.invalidate();
            return false;
        });
    };
    time_derivatives = [](stampede_system* s, double t, const double* x, double h, double* q_t, double* j_t) {
        return guarded(s, [&] { return equations_of(s).differentiate_in_time(t, x, h, q_t, j_t); });
    };
    newton = [](stampede_system* s, const stampede_newton* problem) {
        return guarded(s, [&] { return of(s).solve_step(*problem); });
    };
    factor = [](stampede_system* s, std::uint32_t slot, double a, double b) {
        return guarded(s, [&] { return equations_of(s).factors.factor(slot, a, b); });
    };
    factor_complex = [](stampede_system* s, std::uint32_t slot, double real, double imaginary, double b) {
        return guarded(
            s, [&] { return equations_of(s).factors.factor(slot, std::complex(real, imaginary), b); });
    };
    solve = [](stampede_system* s, std::uint32_t slot, double* v, std::uint32_t transposed) {
        guarded(s, [&] { equations_of(s).factors.solve(slot, v, transposed != 0); });
    };
    multiply = [](stampede_system* s, double a, double b, const double* v, double* out) {
        equations_of(s).factors.multiply(a, b, v, out);
    };
    matrices = [](stampede_system* s, double* c, double* g) {
        const Equations& e = equations_of(s);
        for (std::size_t k = 0; k < e.factors.places.size(); ++k) {
            c[k] = e.assembly.tangent[e.factors.places[k]].c;
            g[k] = e.assembly.tangent[e.factors.places[k]].g;
        }
    };
    project = [](stampede_system* s, double* v) {
        guarded(s, [&] { of(s).structure_.projector().remove(v); });
    };
    for_ranges = [](stampede_system* s, void (*task)(void*, std::uint32_t, std::uint32_t), void* with) {
        equations_of(s).assembly.for_rows(
            [&](std::size_t first, std::size_t end) { task(with, first, end); });
    };
    tolerances = [](stampede_system* s) -> const double* { return of(s).tolerances_.local.data(); };
    norm = [](stampede_system* s, const double* error, const double* x) {
        return of(s).tolerances_.norm(error, x);
    };
    commit = [](stampede_system* s, double t, const double* x) {
        return guarded(s, [&] { of(s).commit_at(t, x); });
    };
    checkpoint = [](stampede_system* s) { guarded(s, [&] { of(s).save_checkpoint(); }); };
    roll_back = [](stampede_system* s) { guarded(s, [&] { of(s).restore_checkpoint(); }); };
    extension = [](stampede_system*, const char* id) -> const void* {
        return std::string_view(id) == STAMPEDE_PACE ? &pace_table : nullptr;
    };
    fill_structure_table();
}

void System::fill_structure_table() {
    pattern = [](stampede_system* s) { return pattern_of(equations_of(s).factors.pattern); };
    input_pattern = [](stampede_system* s) {
        return fetched(s, [&] { return pattern_of(of(s).structure_.inputs_by_row()); });
    };
    conduction_pattern = [](stampede_system* s) {
        return fetched(s, [&] { return pattern_of(of(s).structure_.conduction_by_row()); });
    };
    drives = [](stampede_system* s, double t, std::uint32_t* count) {
        const auto list = fetched(s, [&] { return std::span(of(s).pace_.drives(t)); });
        *count = static_cast<std::uint32_t>(list.size());
        return list.data();
    };
    input_values = [](stampede_system* s, double t, double* out) {
        Equations& e = equations_of(s);
        e.move_to(t, e.assembly.x.data());
        std::copy_n(e.assembly.x.begin() + e.assembly.first_input(), s->input_count, out);
    };
    input_period = [](stampede_system* s, std::uint32_t input) {
        return equations_of(s).inputs.period(input);
    };
    unknowns = [](stampede_system* s) {
        return fetched(s, [&] { return of(s).structure_.unknowns().data(); });
    };
    unknown_name = [](stampede_system* s, std::uint32_t unknown) {
        guarded(s, [&] { of(s).name_ = unknown < s->unknown_count ? equations_of(s).name(unknown) : "?"; });
        return of(s).name_.c_str();
    };
    scope = [](stampede_system* s, std::uint32_t index, std::uint32_t* parent) -> const char* {
        const auto& scopes = equations_of(s).wiring.network.circuit->scopes;
        if (index >= scopes.size()) return nullptr;
        *parent = scopes[index].parent;
        return scopes[index].name.c_str();
    };
    limits = [](stampede_system* s, double t) { return fetched(s, [&] { return of(s).pace_.limits(t); }); };
    subsystem = [](stampede_system* s, const std::uint32_t* positions, std::uint32_t count,
                   stampede_interpolant outside, void* with) {
        return fetched(s, [&] { return (new System(of(s), {positions, count}, outside, with))->abi(); });
    };
    hand_back = [](stampede_system* s) { of(s).give_back(); };
    release = [](stampede_system* s) {
        if (of(s).parent_ != nullptr) delete &of(s);
    };
}

} // namespace stampede::core
