#include "solve/modes.hpp"

#include "support/text.hpp"

#include <algorithm>

namespace stampede::core {

bool Modes::flip(double t, std::span<const double> x, std::optional<std::size_t> only) {
    if (guards.modes.empty()) return false;
    equations_.move_to(t, x.data());
    guards.measure(levels_);
    const auto within_rounding = [&](std::size_t k) {
        return guards.is_in_doubt(k, levels_[k], Guards::Doubt::rounding);
    };
    due_.clear();
    for (const std::size_t k : guards.modes)
        if (levels_[k] > 0 && !(flipped_by_rounding_.contains(k) && within_rounding(k))) due_.push_back(k);
    if (due_.empty()) {
        flipped_by_rounding_.clear();
        return false;
    }

    flipped_ = only ? std::vector{due_[*only % due_.size()]} : due_;
    for (const std::size_t k : flipped_)
        if (within_rounding(k))
            flipped_by_rounding_.insert(k);
        else
            flipped_by_rounding_.erase(k);
    for (const std::size_t k : flipped_) toggle(guards[k]);
    equations_.assembly.invalidate();
    return true;
}

void Modes::toggle(const Guards::Guard& guard) {
    Batch& batch = *guard.batch;
    const double mode = 1 - batch.modes[guard.place];
    const std::size_t end = guard.member + 1 == batch.elements.size()
                                ? std::size_t{batch.block_count} * batch.lanes
                                : guard.member + 1;
    for (std::size_t lane = guard.member; lane < end; ++lane)
        batch.modes[batch.at(lane, batch.kernel.guard_count, guard.slot)] = mode;
}

std::string Modes::last_flipped() const {
    std::vector<std::string> names;
    for (const std::size_t k : flipped_) names.push_back(guards.device_of(k).name);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return listed(names);
}

} // namespace stampede::core
