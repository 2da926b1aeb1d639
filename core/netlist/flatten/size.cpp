#include "netlist/flatten/size.hpp"

#include "netlist/limits.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stampede::core::netlist {
namespace {

/// Without a frame, each group counts once. That size is the same for all instances of a definition, so it is
/// found in linear time, and it bounds the work of the count with frames.
class Measure {
public:
    explicit Measure(Evaluator& evaluator) : evaluator_(evaluator) {}

    Size of(const std::deque<Device>& devices, Frame* frame) {
        Size total;
        for (const Device& device : devices) {
            Size inner{.devices = 1, .depth = -1};
            if (device.kind == Device::Kind::subcircuit) inner = of_instance(device, frame);
            if (device.kind == Device::Kind::group) inner = of_group(*device.group, 0, frame);
            total.devices += inner.devices;
            total.items += inner.items + 1;
            total.depth = std::max(total.depth, inner.depth + 1);
            total.has_groups = total.has_groups || inner.has_groups || device.kind == Device::Kind::group;
            if (total.items > static_cast<double>(limits::expanded_items)) refuse_size(device.where);
            if (total.depth > static_cast<double>(limits::subcircuit_depth)) refuse_depth(device.where);
        }
        return total;
    }

private:
    Size of_instance(const Device& device, Frame* caller) {
        auto known = known_.find(device.subcircuit);
        if (known == known_.end())
            known = known_.emplace(device.subcircuit, of(device.subcircuit->devices, nullptr)).first;
        if (caller == nullptr || !known->second.has_groups) return known->second;
        Frame frame(device, *caller);
        return of(device.subcircuit->devices, &frame);
    }

    Size of_group(const Group& group, std::size_t level, Frame* frame) {
        if (frame == nullptr) return of(group.devices, nullptr);
        if (level == group.ranges.size()) {
            const bool holds = group.condition == nullptr || evaluator_.number(*group.condition, *frame) != 0;
            return holds ? of(group.devices, frame) : Size();
        }
        const Range range(group.ranges[level], evaluator_, *frame);
        if (range.count == 0) return {};
        Frame turn(group.ranges[level], range.first + std::floor(range.count / 2) * range.step, *frame);
        const Size each = of_group(group, level + 1, &turn);
        // A turn that holds one device counts as that device.
        return {range.count * each.devices, range.count * std::max(each.items, 1.0), each.depth};
    }

    Evaluator& evaluator_;
    std::unordered_map<const Definition*, Size> known_;
};

} // namespace

Range::Range(const Argument& range, Evaluator& evaluator, Frame& frame)
    : first(evaluator.number(range.items[0], frame)) {
    if (range.items.size() > 2) step = evaluator.number(range.items[2], frame);
    if (step == 0) throw InputError(range.where, fmt::format("the step of '{}' is zero", range.key));
    constexpr double rounding = 1e-9;
    count =
        std::max(0.0, std::floor((evaluator.number(range.items[1], frame) - first) / step + rounding) + 1);
    if (count > static_cast<double>(limits::expanded_items)) refuse_size(range.where);
}

Size check_size(Frame& top, Evaluator& evaluator) {
    Measure measure(evaluator);
    const Size size = measure.of(top.definition->devices, nullptr);
    return size.has_groups ? measure.of(top.definition->devices, &top) : size;
}

void refuse_size(const Location& where) {
    throw InputError(where,
                     fmt::format("the circuit expands to more than the limit of {} devices and instances",
                                 limits::expanded_items));
}

void refuse_depth(const Location& where) {
    throw InputError(where, fmt::format("subcircuits and repeats are nested deeper than the limit of {}",
                                        limits::subcircuit_depth));
}

} // namespace stampede::core::netlist
