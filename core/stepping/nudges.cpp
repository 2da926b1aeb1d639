#include "stepping/nudges.hpp"

#include "solve/extremes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace stampede::core {
namespace {

constexpr double looks = 32;
/// In volts: above thermal noise, and far below any signal.
constexpr double nudge = 1e-6;
/// In time constants: it takes the first to become visible, and the second to reach a tenth of a volt.
constexpr double visible_growth = 5, full_growth = 12;
/// As |pole| times the step: what the steps are held to, and what would damp the mode rather than follow it.
constexpr double careful_step = 0.25, damping_step = 0.5;
/// As |pole| times the rest of the run: an oscillation beyond this would take hours to follow.
constexpr double fastest_oscillation = 1e7;
/// A block whose nodes have moved by less than this since the last look is at rest.
constexpr double stillness = 1e-3;
/// A block whose conductances have changed by less than this share is as stable as it was.
constexpr double noticeable_change = 0.02;

// A search costs some hundreds of steps of its block. So each block has a few for nothing, more in a circuit
// so small that they take a millisecond, and more in a long run.
constexpr int free_searches_at_rest = 3;
constexpr double free_unknown_searches = 100, steps_for_a_search = 20000;

} // namespace

Nudges::Nudges(BuiltCircuit& circuit, double stop, bool at_rest)
    : circuit_(circuit), stop_(stop), next_time_(at_rest ? 0 : stop / looks) {
    const Lists<std::uint32_t>& blocks = circuit.system.structure().blocks();
    for (std::size_t k = 0; k < blocks.size(); ++k) {
        const auto has_element = [&](std::uint32_t row) {
            return !circuit.wiring.elements[circuit.equations.rows[row]].empty();
        };
        if (std::none_of(blocks[k].begin(), blocks[k].end(), has_element)) continue;
        blocks_.push_back({blocks[k]});
        unknowns_ += blocks[k].size();
    }
    if (blocks_.empty()) {
        next_time_ = infinity;
        return;
    }
    last_x_ = circuit.x;
    searched_gains_.resize(circuit.equations.factors.places.size());
}

bool Nudges::is_still(const Block& block) const {
    return std::all_of(block.rows.begin(), block.rows.end(), [&](std::uint32_t k) {
        return circuit_.equations.nature(k) != STAMPEDE_VOLTAGE ||
               std::abs(circuit_.x[k] - last_x_[k]) < stillness;
    });
}

bool Nudges::may_search(const Block& block, bool still, double t) const {
    const auto steps = static_cast<double>(circuit_.equations.context.statistics.steps);
    const double free = free_unknown_searches / static_cast<double>(unknowns_),
                 earned = steps / steps_for_a_search;
    return still ? block.searches_at_rest < free_searches_at_rest + free + earned
                 : block.searches_in_motion + 1 <= free * t / stop_ + earned;
}

/// Whether the block's tangent differs from that of its last search, which it replaces if so.
bool Nudges::note_change(const Block& block) {
    const Factorizations& factors = circuit_.equations.factors;
    const auto gain = [&](std::uint32_t k) {
        return circuit_.equations.assembly.element_g(factors.places[k]);
    };
    const double leak = circuit_.equations.context.options.abstol / nudge;
    const auto has_changed = [&](std::uint32_t row) {
        double change = 0, size = 0;
        for (std::uint32_t k = factors.pattern.starts[row]; k < factors.pattern.starts[row + 1]; ++k) {
            change += std::abs(gain(k) - searched_gains_[k]);
            size += std::abs(searched_gains_[k]);
        }
        return change > noticeable_change * size + leak;
    };
    if (block.searches_at_rest + block.searches_in_motion > 0 &&
        std::ranges::none_of(block.rows, has_changed))
        return false;
    for (const std::uint32_t row : block.rows)
        for (std::uint32_t k = factors.pattern.starts[row]; k < factors.pattern.starts[row + 1]; ++k)
            searched_gains_[k] = gain(k);
    return true;
}

std::optional<Instability> Nudges::search(const Block& block, double t, double rate) {
    // An element may read an unknown on which it has no slope, as a switch does its control.
    const auto frozen = [](void* x, double, const std::uint32_t* unknowns, std::uint32_t count, double* out) {
        for (std::uint32_t k = 0; k < count; ++k) out[k] = static_cast<const double*>(x)[unknowns[k]];
    };
    System part(circuit_.system, block.rows, frozen, circuit_.x.data());
    std::vector<double> x;
    for (const std::uint32_t k : block.rows) x.push_back(circuit_.x[k]);
    part.equations().linearise_at(t, x.data());
    // A latch that a source may yet set is at rest on purpose.
    const stampede_limits sources = part.pace().source_limits(t);
    return find_instability(part, rate, sources.breakpoint < stop_ || sources.max_step < infinity);
}

void Nudges::tell(Severity severity, double t, const Block& block, const Instability& found,
                  std::string_view sequel) const {
    const Equations& equations = circuit_.equations;
    if (!equations.context.reporter) return;
    const auto largest = std::max_element(found.shape.begin(), found.shape.end()) - found.shape.begin();
    const double hertz = std::abs(found.pole.imag()) / (2 * std::numbers::pi);
    equations.context.reporter(
        severity, fmt::format("at t = {:.3g} s {} rests at an unstable point{}; {}", t,
                              equations.name(block.rows[largest]),
                              hertz > 0 ? fmt::format(" that oscillates at {:.3g} Hz", hertz) : "", sequel));
}

std::optional<Nudges::Care> Nudges::look(double t, double step, bool is_calm) {
    next_time_ = t + stop_ / looks;
    std::optional<Care> care;
    for (Block& block : blocks_) {
        const bool still = is_still(block);
        // In a block that moves, only what would grow before it has moved on counts.
        const double rate = still ? visible_growth / (stop_ - t) : full_growth * looks / stop_;
        if (!(still || is_calm) || !may_search(block, still, t) ||
            is_plainly_stable(circuit_.equations, block.rows, rate) || !note_change(block))
            continue;
        ++(still ? block.searches_at_rest : block.searches_in_motion);
        const auto found = search(block, t, rate);
        if (!found) continue;
        // The motion itself sets off what the steps follow, and carries the block past a runaway.
        if (!still && (std::abs(found->pole) * step < damping_step || found->pole.imag() == 0)) continue;
        if (std::abs(found->pole.imag()) * (stop_ - t) > fastest_oscillation) {
            tell(Severity::warning, t, block, *found, "that is too fast for this run, so it is left at rest");
            continue;
        }
        tell(Severity::note, t, block, *found, "it is given a nudge of 1 uV, as noise would");
        for (std::size_t k = 0; k < block.rows.size(); ++k)
            circuit_.x[block.rows[k]] += nudge * found->shape[k];
        const Care others = care.value_or(Care{infinity, t});
        care = {std::min(others.step, careful_step / std::abs(found->pole)),
                std::max(others.until, t + full_growth / found->pole.real())};
    }
    last_x_ = circuit_.x;
    return care;
}

} // namespace stampede::core
