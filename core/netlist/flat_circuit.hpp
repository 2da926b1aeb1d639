#pragma once

#include "netlist/options.hpp"
#include "plugins/catalogue.hpp"

#include <stampede/abi/device.h>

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
    double multiplier = 1; ///< its own times those of the subcircuits around it
};

struct FlatAnalysis {
    PluginPtr plugin;
    std::vector<stampede_value> values;
    Location where;
};

struct NodeValue {
    std::int32_t node = 0;
    double value = 0;
    Location where;
};

/// "v(out)", "v(a,b)" or "i(x1.l1)", whose nodes or device exist.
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
    bool is_random = false;         ///< some value is drawn from a distribution

    std::shared_ptr<const void> storage; ///< owns what values and locations point to

    [[nodiscard]] std::span<const std::int32_t> terminals_of(const FlatDevice& device) const {
        return std::span(terminals).subspan(device.first_terminal, device.terminal_count);
    }
    [[nodiscard]] std::span<const Setting> settings_of(const FlatDevice& device) const {
        return std::span(settings).subspan(device.first_setting, device.setting_count);
    }
};

} // namespace stampede::core
