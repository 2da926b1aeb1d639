#include "solve/modes.hpp"

#include "support/text.hpp"

#include <algorithm>

namespace stampede::core {

Modes::Modes(Equations& equations) : equations_(equations) {
    for (Batch& batch : equations.assembly.batches) {
        const std::uint32_t count = batch.kernel.guard_count;
        if (count == 0) continue;
        for (std::uint32_t member = 0; member < batch.elements.size(); ++member)
            for (std::uint32_t slot = 0; slot < count; ++slot)
                guards_.push_back({&batch, member, slot, batch.at(member, count, slot)});
        for (const std::uint32_t column : batch.unknowns)
            if (column < equations.size()) watched.push_back(column);
    }
    std::sort(watched.begin(), watched.end());
    watched.erase(std::unique(watched.begin(), watched.end()), watched.end());
}

bool Modes::measure(std::vector<double>& levels) {
    equations_.renew_guards();
    levels.resize(guards_.size());
    bool due = false;
    for (std::size_t k = 0; k < guards_.size(); ++k) {
        const double guard = guards_[k].batch->guards[guards_[k].place];
        // A mode that is on is due to go off at a guard of exactly 0 too.
        levels[k] = guards_[k].batch->modes[guards_[k].place] == 0
                        ? guard
                        : std::numeric_limits<double>::min() - guard;
        due |= levels[k] > 0;
    }
    return due;
}

bool Modes::flip(double t, std::span<const double> x, std::optional<std::size_t> only) {
    if (guards_.empty()) return false;
    equations_.move_to(t, x.data());
    if (!measure(levels_)) return false;
    flipped_.clear();
    for (std::size_t k = 0; k < guards_.size(); ++k)
        if (levels_[k] > 0) flipped_.push_back(k);
    if (only) flipped_ = {flipped_[*only % flipped_.size()]};
    for (const std::size_t k : flipped_) {
        const auto& [batch, member, slot, place] = guards_[k];
        const double mode = 1 - batch->modes[place];
        const std::size_t end = member + 1 == batch->elements.size()
                                    ? std::size_t{batch->block_count} * batch->lanes
                                    : member + 1;
        for (std::size_t lane = member; lane < end; ++lane)
            batch->modes[batch->at(lane, batch->kernel.guard_count, slot)] = mode;
    }
    equations_.assembly.invalidate();
    return true;
}

std::string Modes::last_flipped() const {
    const Network& network = equations_.wiring.network;
    std::vector<std::string> names;
    for (const std::size_t k : flipped_)
        names.push_back(
            network.circuit->devices[network.elements[guards_[k].batch->elements[guards_[k].member]].device]
                .name);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return listed(names);
}

} // namespace stampede::core
