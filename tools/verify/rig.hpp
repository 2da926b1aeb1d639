#pragma once

#include "solve/built_circuit.hpp"
#include "verify/examination.hpp"

namespace stampede::core {

/// The equations of a test circuit, as in a transient, and an instance of the plugin to try on them.
class Rig {
public:
    Rig(const Examination& exam, const std::string& spice, const Options& options = {});

    Equations& equations() { return built_.equations; }
    System& own_system() { return built_.system; }
    stampede_system* system() { return built_.system.abi(); }
    HostedPlugin& plugin() { return plugin_; }
    [[nodiscard]] std::uint32_t position(std::string_view signal) const;

private:
    Statistics statistics_;
    Context context_;
    FlatCircuit circuit_;
    BuiltCircuit built_;
    HostedPlugin plugin_;
};

/// Cells in subcircuits, which a source with a series inductor feeds. It has zeros on its diagonal.
std::string ladder_circuit();

} // namespace stampede::core
