#include "solve/alarms.hpp"

#include "circuit/guard_roles.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core {

bool Alarms::any_raised(std::span<const double> levels) const {
    return std::any_of(silent_.begin(), silent_.end(), [&](std::size_t k) { return levels[k] > 0; });
}

// A step ends a little beyond an event, where the element is still in the branch that it is about to leave.
bool Alarms::awaits_switching(std::size_t alarm, std::span<const double> levels) const {
    const std::size_t first = guards_[alarm].first_sibling;
    for (std::size_t k = first; k < first + guards_[alarm].batch->kernel.guard_count; ++k)
        if (guards_[k].role == STAMPEDE_GUARD_MODE && levels[k] > 0) return true;
    return false;
}

void Alarms::tell(std::span<const double> levels, std::string_view where, Context& audience) {
    std::erase_if(silent_, [&](std::size_t k) {
        if (!(levels[k] > 0) || awaits_switching(k, levels) ||
            guards_.is_in_doubt(k, levels[k], Guards::Doubt::tolerance))
            return false;
        const FlatDevice& device = guards_.device_of(k);
        const char* text = alarm_text(guards_[k].batch->kernel, guards_[k].slot);
        if (audience.reporter && audience.alarmed.insert(device.name).second)
            audience.reporter(Severity::warning,
                              located(device.where, fmt::format("{}: {}, {}", device.name, where, text)));
        return true;
    });
}

void Alarms::check(std::span<const double> x, std::string_view where, Context& audience) {
    if (silent_.empty()) return;
    equations_.move_to(0, x.data());
    guards_.measure(levels_);
    tell(levels_, where, audience);
}

} // namespace stampede::core
