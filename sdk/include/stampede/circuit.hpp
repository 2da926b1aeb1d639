#pragma once

#include "abi/analysis.h"
#include "system.hpp"

namespace stampede {

using Complex = std::complex<double>;
using Signal = stampede_signal;

/// x[plus] - x[minus], where ground is 0.
template <class Entries>
auto across(const Entries& x, int32_t plus, int32_t minus) {
    using Number = typename Entries::value_type;
    const auto at = [&](int32_t k) { return k < 0 ? Number() : x[static_cast<std::size_t>(k)]; };
    return at(plus) - at(minus);
}

/// b[plus] += value and b[minus] -= value, but for ground.
template <class Number>
void inject(std::vector<Number>& b, int32_t plus, int32_t minus, std::type_identity_t<Number> value) {
    if (plus >= 0) b[static_cast<std::size_t>(plus)] += value;
    if (minus >= 0) b[static_cast<std::size_t>(minus)] -= value;
}

/// The outputs that a device declares.
inline std::span<const stampede_output> outputs_of(const stampede_descriptor& device) {
    const auto& table = *static_cast<const stampede_device*>(device.table);
    if (!detail::reaches(table, &stampede_device::output_count)) return {};
    return {table.outputs, table.output_count};
}

/// A circuit at its operating point, released when this ends; "abi/analysis.h" specifies each function.
class Circuit {
public:
    Circuit() = default;
    explicit Circuit(stampede_circuit* owned) : abi_(owned) {}

    explicit operator bool() const { return abi_ != nullptr; }
    [[nodiscard]] System system() const { return System(abi_->system); }
    [[nodiscard]] ConstValues x() const { return {abi_->x, system().size()}; }
    [[nodiscard]] std::span<const Signal> signals() const { return {abi_->signals, abi_->signal_count}; }
    [[nodiscard]] uint32_t component_count() const { return abi_->component_count; }
    [[nodiscard]] stampede_component component(uint32_t k) const { return abi_->component(abi_.get(), k); }
    [[nodiscard]] std::span<const stampede_source> sources() const { return list(abi_->sources); }
    [[nodiscard]] std::span<const stampede_noise_source> noise_sources() const {
        return list(abi_->noise_sources);
    }
    [[nodiscard]] std::span<const stampede_branch> branches() const { return list(abi_->branches); }

    /// What the user saves beside the signals, and the values of that.
    [[nodiscard]] std::span<const stampede_column> outputs() const {
        if (!has_outputs()) return {};
        return {abi_->outputs, abi_->output_count};
    }
    [[nodiscard]] ConstValues output_values() const {
        return has_outputs() ? ConstValues(abi_->output_values, abi_->output_count) : ConstValues();
    }
    /// One value for each of `outputs_of` its descriptor. False if the component is not among those listed.
    bool read_outputs(uint32_t component, Values values) const {
        return has_outputs() && succeeded(abi_->read_outputs(abi_.get(), component, values.data()));
    }

    /// The independent source of this name.
    [[nodiscard]] stampede_source source(std::string_view name) const {
        for (const stampede_source& candidate : sources())
            if (component(candidate.component).name == name) return candidate;
        throw Refusal("there is no independent source '" + std::string(name) + "'");
    }
    /// Whether the source sets a voltage, which it does in the row of its current.
    [[nodiscard]] bool sets_voltage(const stampede_source& source) const {
        const int32_t row = source.from >= 0 ? source.from : source.to;
        return row >= 0 && system().unknowns()[static_cast<std::size_t>(row)].nature == STAMPEDE_CURRENT;
    }

    /// The slot of the system that the functions below use.
    static constexpr uint32_t slot = 1;
    /// Factors G.
    void factor() const {
        if (!succeeded(abi_->factor_dc(abi_.get(), slot)))
            throw std::runtime_error("the linearised circuit is singular");
    }
    /// Factors G + i omega C, with the true admittances of delays.
    [[nodiscard]] bool factor_at(double omega) const {
        return succeeded(abi_->factor_at(abi_.get(), slot, omega));
    }
    /// Solves with the last factors for a unit current into `plus` and out of `minus`.
    template <class Number>
    void solve_for(std::vector<Number>& x, int32_t plus, int32_t minus, bool transposed = false) const {
        x.assign(system().size(), Number());
        inject(x, plus, minus, 1);
        system().solve(slot, std::span(x), transposed);
    }

    /// False if the component cannot have these values; null stands for its own.
    bool share(uint32_t component, const stampede_value* values, stampede_share& out) const {
        return succeeded(abi_->share(abi_.get(), component, values, &out));
    }

private:
    [[nodiscard]] bool has_outputs() const { return detail::reaches(*abi_, &stampede_circuit::read_outputs); }

    template <class Item>
    std::span<const Item> list(const Item* (*get)(stampede_circuit*, uint32_t*)) const {
        uint32_t count = 0;
        const Item* first = get(abi_.get(), &count);
        return {first, count};
    }

    std::unique_ptr<stampede_circuit, detail::Release> abi_;
};

/// Whether a name fits a pattern in which * stands for any text.
inline bool matches(std::string_view pattern, std::string_view name) {
    std::size_t star = pattern.find('*');
    if (star == std::string_view::npos) return pattern == name;
    if (!name.starts_with(pattern.substr(0, star))) return false;
    name.remove_prefix(star);
    pattern.remove_prefix(star + 1);
    for (; (star = pattern.find('*')) != std::string_view::npos; pattern.remove_prefix(star + 1)) {
        const std::size_t found = name.find(pattern.substr(0, star));
        if (found == std::string_view::npos) return false;
        name.remove_prefix(found + star);
    }
    return name.ends_with(pattern);
}

/// Those of the components that pass `fits` whose names match a pattern; with no patterns, all of them.
template <class Predicate>
std::vector<uint32_t> chosen_components(const Circuit& circuit, Names patterns, const char* kind,
                                        Predicate fits) {
    std::vector<uint32_t> chosen;
    std::vector<bool> used(patterns.size());
    for (uint32_t k = 0; k < circuit.component_count(); ++k) {
        const stampede_component component = circuit.component(k);
        if (!fits(component)) continue;
        bool wanted = patterns.empty();
        for (std::size_t p = 0; p < patterns.size(); ++p)
            if (matches(patterns[p], component.name)) used[p] = wanted = true;
        if (wanted) chosen.push_back(k);
    }
    for (std::size_t p = 0; p < patterns.size(); ++p)
        if (!used[p]) throw Refusal(std::string("there is no ") + kind + " '" + patterns[p] + "'");
    return chosen;
}

} // namespace stampede
