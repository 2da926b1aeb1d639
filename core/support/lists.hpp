#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace stampede::core {

/// Many short lists in one array.
template <class Item>
struct Lists {
    std::vector<std::uint32_t> starts{0};
    std::vector<Item> items;

    /// `produce(add)` calls add(list, item) for every item. It runs twice: to count, then to place.
    template <class Produce>
    static Lists gather(std::size_t count, Produce produce) {
        Lists result;
        auto& next = result.starts;
        next.assign(count + 2, 0);
        produce([&](std::size_t list, const Item& /*item*/) { ++next[list + 2]; });
        std::partial_sum(next.begin(), next.end(), next.begin());
        result.items.resize(next.back());
        produce([&](std::size_t list, const Item& item) { result.items[next[list + 1]++] = item; });
        next.pop_back();
        return result;
    }

    /// Makes a list of the items that have been added since the last.
    void end_list() { starts.push_back(static_cast<std::uint32_t>(items.size())); }

    [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
    std::span<Item> operator[](std::size_t list) {
        return {items.data() + starts[list], items.data() + starts[list + 1]};
    }
    std::span<const Item> operator[](std::size_t list) const {
        return {items.data() + starts[list], items.data() + starts[list + 1]};
    }
};

} // namespace stampede::core
