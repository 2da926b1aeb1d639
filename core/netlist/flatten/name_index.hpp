#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

namespace stampede::core::netlist {

/// Finds the items of a vector by their `name`. It holds positions alone, in one flat table, because circuits
/// have millions of names.
template <class Item>
class NameIndex {
public:
    static constexpr std::int32_t none = -1;

    explicit NameIndex(const std::vector<Item>& items) : items_(items) {}

    [[nodiscard]] std::int32_t find(std::string_view name) const {
        return slots_[locate(name, hash(name))].position;
    }

    /// The position of the item of this name. If there is none, that of the next one, which the caller then
    /// adds.
    std::size_t find_or_reserve(std::string_view name) {
        if (2 * (items_.size() + 1) > slots_.size()) reserve(2 * items_.size());
        const std::uint32_t code = hash(name);
        Slot& slot = slots_[locate(name, code)];
        if (slot.position == none) slot = {code, static_cast<std::int32_t>(items_.size())};
        return static_cast<std::size_t>(slot.position);
    }

    void reserve(std::size_t count) {
        std::size_t size = slots_.size();
        while (size < 2 * count) size *= 2;
        std::vector<Slot> larger(size);
        for (const Slot& slot : slots_) {
            if (slot.position == none) continue;
            std::size_t at = slot.hash & (size - 1);
            while (larger[at].position != none) at = (at + 1) & (size - 1);
            larger[at] = slot;
        }
        slots_.swap(larger);
    }

private:
    struct Slot {
        std::uint32_t hash = 0;
        std::int32_t position = none;
    };

    static std::uint32_t hash(std::string_view name) {
        return static_cast<std::uint32_t>(std::hash<std::string_view>()(name));
    }

    [[nodiscard]] std::size_t locate(std::string_view name, std::uint32_t code) const {
        const std::size_t mask = slots_.size() - 1;
        std::size_t at = code & mask;
        while (slots_[at].position != none &&
               (slots_[at].hash != code || items_[slots_[at].position].name != name))
            at = (at + 1) & mask;
        return at;
    }

    const std::vector<Item>& items_;
    std::vector<Slot> slots_ = std::vector<Slot>(64);
};

} // namespace stampede::core::netlist
