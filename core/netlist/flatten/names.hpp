#pragma once

#include "netlist/expression/frame.hpp"
#include "netlist/flatten/name_index.hpp"

#include <optional>

namespace stampede::core::netlist {

/// The full names of a flat circuit's nodes, devices and subcircuit instances.
class Names {
public:
    Names(const Description& description, FlatCircuit& circuit);

    void reserve(std::size_t device_count);
    /// The node that a name means in an instance. It is added if it is new.
    std::int32_t connect(std::string_view node, const Frame& instance, const Location& where);
    /// The full name of that node, which need not exist yet.
    [[nodiscard]] std::string node_name(std::string_view node, const Frame& instance) const;
    /// These throw InputError if the name is taken.
    FlatDevice& add_device(std::string_view name, const Frame& instance, const Location& where);
    /// Gives the instance, whose ports are connected, its scope and its prefix.
    void add_scope(std::string_view name, Frame& instance, const Location& where);

    // Once all is expanded. A full name may reach a node through a subcircuit's port, and may have colons for
    // dots.

    [[nodiscard]] std::optional<std::int32_t> find_node(std::string_view name) const;
    [[nodiscard]] std::int32_t require_node(std::string_view name, const Location& where) const;
    [[nodiscard]] const FlatDevice* find_device(std::string_view name) const;
    [[nodiscard]] bool has_scope(std::string_view name) const { return scopes_.find(name) > 0; }
    [[nodiscard]] const FlatDevice& require_device(std::string_view name, const Location& where) const;
    [[nodiscard]] std::string_view name_of(std::int32_t node) const;

private:
    struct Ports {
        const Definition* definition = nullptr;
        std::size_t first = 0;
    };

    /// Ground or a port; nothing for a node that has its own name.
    [[nodiscard]] static std::optional<std::int32_t> shared_node(std::string_view node,
                                                                 const Frame& instance);
    [[nodiscard]] bool is_global(std::string_view node) const;
    std::string_view full_name(std::string_view name, const Frame& instance, const Location& where);

    const Description& description_;
    FlatCircuit& circuit_;
    NameIndex<FlatNode> nodes_;
    NameIndex<FlatDevice> devices_;
    NameIndex<Scope> scopes_;
    std::vector<Ports> ports_; ///< of each scope
    std::vector<std::int32_t> port_nodes_;
    std::string buffer_;
};

} // namespace stampede::core::netlist
