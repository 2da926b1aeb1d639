#pragma once

#include "netlist/flatten/names.hpp"

namespace stampede::core::netlist {

/// Decides what a flat circuit saves.
class Saving {
public:
    Saving(const Description& description, const Overrides& overrides, FlatCircuit& circuit, Names& names,
           Catalogue& catalogue);

    /// Puts a source of 0 V, named "x1:port", before each port of this instance whose current is wanted.
    void meter_ports(std::string_view name, Frame& instance, const Location& where);
    /// Once all is expanded.
    void list_signals();

private:
    std::uint32_t meter_model(const Location& where);
    [[nodiscard]] std::string resolved(const Signal& signal) const;
    [[nodiscard]] std::string node_name(std::string_view name, const Location& where) const;
    [[nodiscard]] bool is_usual(const std::string& name) const;
    void add(std::string name, const Location& where = {});
    void add_terminal_currents(const FlatDevice& device);
    void add_declared_currents(const FlatDevice& device);

    FlatCircuit& circuit_;
    Names& names_;
    Catalogue& catalogue_;
    bool save_all_;
    std::vector<Signal> wanted_;
    std::set<std::string_view> wanted_names_;
    std::set<std::string> listed_;
    std::optional<std::uint32_t> meter_model_;
};

} // namespace stampede::core::netlist
