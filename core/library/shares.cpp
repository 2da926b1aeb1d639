#include "library/shares.hpp"

#include "library/lone_element.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {

Shares::Shares(Network& network, const Equations& equations)
    : equations_(equations), network_(network),
      quiet_(equations.context.catalogue, equations.context.options, {}, uncounted_, 1),
      built_{.circuit = network.circuit, .unknowns = network.unknowns}, builder_(network, built_, quiet_) {}

std::span<const Network::Noise> Shares::noise_of(std::uint32_t device) {
    builder_.build(device);
    return built_.noises;
}

std::optional<stampede_share> Shares::of(std::uint32_t device, const stampede_value* values) {
    try {
        if (!builder_.build(device, values)) return std::nullopt;
    } catch (const InputError&) {
        return std::nullopt;
    }
    entries_.clear();
    for (const auto& [row, column, g, c] : built_.linear) {
        add(row, column, g);
        add(row, STAMPEDE_GROUND, g * equations_.assembly.x[column]);
    }
    for (const auto& [waveform, from, to, owner] : built_.sources) {
        if (from >= 0) add(from, STAMPEDE_GROUND, network_.multiplier(device, from) * waveform.dc);
        if (to >= 0) add(to, STAMPEDE_GROUND, -network_.multiplier(device, to) * waveform.dc);
    }
    for (std::uint32_t k = 0; k < built_.elements.size(); ++k) evaluate_element(device, k);
    const auto is_finite = [](const Entry& entry) { return std::isfinite(entry.value); };
    if (!std::all_of(entries_.begin(), entries_.end(), is_finite)) return std::nullopt;
    return gather();
}

void Shares::evaluate_element(std::uint32_t device, std::uint32_t element) {
    const auto originals = items_of(network_.elements, device);
    const auto original = static_cast<std::uint32_t>(originals.data() - network_.elements.data()) + element;
    LoneElement lone(built_, element, equations_,
                     element < originals.size() ? equations_.modes_of(original) : std::vector<double>());
    const std::string& instance = network_.circuit->devices[device].name;
    const stampede_kernel& kernel = *built_.kernels[element];
    const auto own = built_.unknowns_of(built_.elements[element]);
    quiet_.check(lone.stamp(0), instance);
    for (std::size_t k = 0; k < own.size(); ++k) add(own[k], STAMPEDE_GROUND, lone.j(k));
    quiet_.check(lone.stamp(STAMPEDE_LINEARISE), instance);
    for (std::size_t k = 0; k < kernel.g_count; ++k)
        if (const auto [row, column] = kernel.g_entries[k]; own[column] >= 0)
            add(own[row], own[column], lone.g(k));
}

void Shares::add(std::int32_t row, std::int32_t column, double value) {
    if (row >= 0) entries_.push_back({row, column, value});
}

stampede_share Shares::gather() {
    unknowns_.clear();
    for (const Entry& entry : entries_) {
        unknowns_.push_back(entry.row);
        if (entry.column >= 0) unknowns_.push_back(entry.column);
    }
    std::sort(unknowns_.begin(), unknowns_.end());
    unknowns_.erase(std::unique(unknowns_.begin(), unknowns_.end()), unknowns_.end());
    const std::size_t count = unknowns_.size();
    const auto position = [&](std::uint32_t unknown) -> std::size_t {
        return std::lower_bound(unknowns_.begin(), unknowns_.end(), unknown) - unknowns_.begin();
    };
    j_.assign(count, 0);
    g_.assign(count * count, 0);
    for (const auto& [row, column, value] : entries_)
        (column < 0 ? j_[position(row)] : g_[position(row) * count + position(column)]) += value;
    return {static_cast<std::uint32_t>(count), unknowns_.data(), j_.data(), g_.data()};
}

} // namespace stampede::core
