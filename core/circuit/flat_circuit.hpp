#pragma once

#include "circuit/options.hpp"
#include "host/catalogue.hpp"

#include <optional>

namespace stampede::core {

/// A subcircuit instance. Scope 0 is the whole circuit, and a scope comes after its parent.
struct Scope {
    std::string name; ///< "x1.x2"
    std::uint32_t parent = 0;
};

struct FlatNode {
    std::string name; ///< "x1.x2.out"
    std::uint32_t scope = 0;
};

/// A device plugin with the values that its instances share: its defaults under a model card, if any.
struct FlatModel {
    std::string name; ///< empty without a card
    PluginPtr plugin;
    std::vector<stampede_value> values;
};

/// A value that an instance sets over its model's.
struct Setting {
    std::uint32_t parameter = 0;
    stampede_value value{};
};

struct FlatDevice {
    std::string name; ///< "x1.x2.m1"
    Location where;
    std::uint32_t model = 0;
    std::uint32_t scope = 0;
    std::uint32_t first_terminal = 0, terminal_count = 0;
    std::uint32_t first_setting = 0, setting_count = 0;
    double multiplier = 1;      ///< its own times those of the subcircuits around it
    bool owns_settings = false; ///< no other device shares them
};

struct FlatAnalysis {
    PluginPtr plugin;
    std::vector<stampede_value> values;
    Location where;
    std::shared_ptr<const void> storage = {}; ///< owns what the values point to
};

struct NodeValue {
    std::int32_t node = 0;
    double value = 0;
    Location where;
};

/// "v(out)", "v(a,b)", "v(q1#rb)", "i(x1.l1)", "i(m1:g)", "p(x1)" or "@m1[gm]".
struct SavedSignal {
    std::string name;
    Location where;
};

/// A circuit with its hierarchy expanded and every parameter evaluated. Names are in lower case.
struct FlatCircuit {
    std::string title;
    std::vector<Scope> scopes;
    std::vector<FlatNode> nodes; ///< without ground, which is STAMPEDE_GROUND
    std::vector<FlatModel> models;
    std::vector<FlatDevice> devices;
    std::vector<std::int32_t> terminals;
    std::vector<Setting> settings;

    Options options;
    std::vector<FlatAnalysis> analyses;
    std::vector<NodeValue> initial_values, nodesets;
    std::vector<SavedSignal> saved; ///< empty: every node, and every device's own current
    /// The nodes on both sides of what only measures a current, outer first. They start at one voltage.
    std::vector<std::pair<std::int32_t, std::int32_t>> twins;
    bool is_random = false; ///< some value is drawn from a distribution

    std::shared_ptr<const void> storage; ///< owns what values and locations point to

    [[nodiscard]] std::span<const std::int32_t> terminals_of(const FlatDevice& device) const {
        return std::span(terminals).subspan(device.first_terminal, device.terminal_count);
    }
    [[nodiscard]] std::span<const Setting> settings_of(const FlatDevice& device) const {
        return std::span(settings).subspan(device.first_setting, device.setting_count);
    }
    [[nodiscard]] const Plugin& plugin_of(const FlatDevice& device) const {
        return *models[device.model].plugin;
    }
    [[nodiscard]] bool has_own_current(const FlatDevice& device) const {
        return (plugin_of(device).table<stampede_device>().flags & STAMPEDE_HAS_CURRENT) != 0;
    }

    /// A device's own values over its model's.
    [[nodiscard]] stampede_value value_of(const FlatDevice& device, std::uint32_t parameter) const;
    void gather_values(const FlatDevice& device, std::vector<stampede_value>& values) const;
    void set_value(FlatDevice& device, std::uint32_t parameter, const stampede_value& value);

    /// Takes over all of `other`, if its devices differ only in plain numbers and temperature, and gives
    /// those that have changed. Otherwise this is left somewhere between the two.
    std::optional<std::vector<std::uint32_t>> take_numbers(const FlatCircuit& other);
};

/// Whether its value is one number.
inline bool is_plain_number(const stampede_parameter& parameter) {
    return parameter.type <= STAMPEDE_FLAG;
}

} // namespace stampede::core
