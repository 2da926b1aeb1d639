#pragma once

#include "support/diagnostics.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <unordered_map>

namespace stampede::core {

/// Finds a circuit's nodes, devices or scopes by name. It indexes them once it has been asked often.
template <class Item>
class Lookup {
public:
    Lookup(const std::vector<Item>& items, const char* what) : items_(items), what_(what) {}

    std::optional<std::uint32_t> find(std::string_view name) {
        constexpr int few = 16; // searching for so many is quicker than indexing all
        if (searches_ < few) {
            ++searches_;
            const auto found = std::ranges::find(items_, name, &Item::name);
            return found != items_.end() ? std::optional<std::uint32_t>(found - items_.begin())
                                         : std::nullopt;
        }
        if (positions_.empty())
            for (std::uint32_t k = 0; k < items_.size(); ++k) positions_.emplace(items_[k].name, k);
        const auto found = positions_.find(name);
        return found != positions_.end() ? std::optional(found->second) : std::nullopt;
    }

    /// Throws InputError with the nearest spelling, in the name of `asker` if there is one.
    std::uint32_t require(std::string_view name, const Location& where, const std::string& asker = {}) {
        if (const auto found = find(name)) return *found;
        std::vector<std::string> known;
        for (const Item& item : items_) known.push_back(item.name);
        throw InputError(where, asker + (asker.empty() ? "" : ": ") + "there is no " + what_ + " '" +
                                    std::string(name) + "'" + suggestion(name, known));
    }

private:
    const std::vector<Item>& items_;
    const char* what_;
    int searches_ = 0;
    std::unordered_map<std::string_view, std::uint32_t> positions_;
};

} // namespace stampede::core
