#pragma once

#include "host/catalogue.hpp"

#include <unordered_map>

namespace stampede::core::netlist {

/// A plugin's parameters by name and alias.
class Keys {
public:
    explicit Keys(const Plugin& plugin);

    /// Null if there is none.
    [[nodiscard]] const stampede_parameter* find(std::string_view key) const;
    /// Throws InputError with the nearest spelling.
    [[nodiscard]] const stampede_parameter& require(std::string_view key, const Location& where) const;
    [[nodiscard]] std::uint32_t position(const stampede_parameter& parameter) const {
        return static_cast<std::uint32_t>(&parameter - plugin_.parameters().data());
    }
    [[nodiscard]] const Plugin& plugin() const { return plugin_; }

private:
    const Plugin& plugin_;
    std::unordered_map<std::string_view, const stampede_parameter*> parameters_;
};

/// Whether a key on a model card is one of those that describe a part, but say nothing of how it behaves.
bool is_catalogue_key(std::string_view key);

/// The value of a key in a list such as "polarity=p value=v"; else `otherwise`.
std::string_view look_up(const char* pairs, std::string_view key, std::string_view otherwise);

} // namespace stampede::core::netlist
