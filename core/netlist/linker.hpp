#pragma once

#include "netlist/atto.hpp"
#include "netlist/keys.hpp"
#include "netlist/reader.hpp"
#include "netlist/spice/devices.hpp"

namespace stampede::core::netlist {

/// Completes a description once all its files are read: ties each device to its plugin, model or subcircuit,
/// checks keys, and parses values. What the circuit does not use is left alone, so a library may hold
/// anything.
class Linker {
public:
    explicit Linker(Reader& files) : reader(files), arena(files.description.arena) {}

    void link();
    /// Then links what the circuit's own file defines but does not use, as far as that can be done.
    void link_unused();

    // For the readers of SPICE lines, which need the plugins and so run from here.

    const Keys& keys_of(const Plugin& plugin);
    /// The model of those of the plugin's devices that have none.
    const Model& bare_model(const PluginPtr& plugin);
    /// Gives each argument its parameter, and a value of that parameter's type.
    void bind(std::span<Argument> arguments, const Plugin& plugin);
    /// Parses a value that is to be one number.
    void compile(Argument& argument, bool is_capacitance = false);

    Reader& reader;
    Arena& arena;

private:
    void link_definition(Definition& definition, std::size_t depth);
    void link_devices(std::deque<Device>& devices, Definition& scope, std::size_t depth);
    void link_group(Group& group, Definition& scope, std::size_t depth);
    void link_instance(Device& device, Definition& scope, std::size_t depth);
    void link_device(Device& device, Definition& scope);
    const Model& link_model(const Device& device, Definition& scope);
    void link_analysis(Analysis& analysis);
    void link_option(Argument& option);
    /// As compile, but an error waits until the value is used.
    void compile_for_later(Argument& argument);
    void bind_value(Argument& argument, const stampede_parameter& parameter);
    void bind_numbers(Argument& argument, const stampede_parameter& parameter);
    void collect_numbers(const Argument& argument, std::vector<Argument>& numbers);

    std::map<const Plugin*, Keys> keys_;
    std::map<std::string_view, const Model*> models_by_type_;
    SpiceDevices spice_{*this};
    AttoOrAmperes atto_{reader};
};

/// Throws InputError unless the device has as many nodes as its plugin has terminals.
void check_terminals(const Device& device);

} // namespace stampede::core::netlist
