#pragma once

#include "netlist/arena.hpp"
#include "netlist/expression/expression.hpp"
#include "netlist/netlist.hpp"

#include <deque>
#include <limits>
#include <map>
#include <set>
#include <unordered_map>

// Both readers fill these structures, and link() completes them. Text is in lower case, but for titles and
// the names of files, and belongs to the description's arena.

namespace stampede::core::netlist {

/// A key and its value.
struct Argument {
    enum class Shape : std::uint8_t { scalar, list, map };

    std::string_view key = {};
    std::string_view text = {}; ///< of a scalar, as written
    Location where = {};
    std::span<Argument> items = {}; ///< of a list or a map
    Shape shape = Shape::scalar;

    // Set by link().
    std::uint32_t parameter = 0;            ///< the position of the plugin's parameter
    const Expression* expression = nullptr; ///< null if the value is `number`, or is no number at all
    double number = std::numeric_limits<double>::quiet_NaN();
};

struct Function {
    std::vector<std::string_view> arguments;
    Argument body;
};

struct Definition;

struct Model {
    std::string_view name;       ///< empty for the one that a plugin's devices without a model share
    std::string_view type;       ///< a plugin's name, or the type on a SPICE card
    std::string_view spice_card; ///< what follows the name on a SPICE card
    Location where;
    Location duplicate; ///< of a later model of the same name, which is ignored
    Definition* owner = nullptr;
    std::span<Argument> arguments;

    // Set by link(), if the model is used.
    PluginPtr plugin;
    const stampede_spice_form* form = nullptr; ///< of a SPICE card
};

struct Group;

/// A device, an instance of a subcircuit, or a group of such.
struct Device {
    /// What `target` is. link() leaves `model`, `subcircuit` and `group`.
    enum class Kind : std::uint8_t { spice_line, type, model, subcircuit, group };

    Kind kind = Kind::type;
    std::string_view name;
    std::string_view target;
    Location where;
    std::span<std::string_view> nodes;
    std::span<Argument> arguments;
    Argument* multiplier = nullptr;
    const Model* model = nullptr;
    const Definition* subcircuit = nullptr;
    Group* group = nullptr;
};

/// Devices that stand there if a condition holds, and once for each value of some indices.
struct Group {
    std::span<Argument> ranges; ///< each index with a list: first, last and perhaps the step
    Argument* condition = nullptr;
    std::deque<Device> devices;
};

/// A subcircuit, or the whole circuit.
struct Definition {
    enum class State : std::uint8_t { unused, linking, linked };

    std::string_view name;
    Location where;
    Location duplicate;
    Definition* parent = nullptr;
    std::vector<std::string_view> ports;
    std::vector<Argument> parameters;
    std::unordered_map<std::string_view, std::uint32_t> port_positions, parameter_positions;
    std::map<std::string_view, Function> functions;
    std::map<std::string_view, Model> models;
    std::map<std::string_view, Definition*> subcircuits;
    std::deque<Device> devices;
    std::vector<Argument> initial_values, nodesets; ///< the keys are nodes
    std::string fault;                              ///< an error, which counts only if the subcircuit is used
    State state = State::unused;
    std::size_t depth = 0; ///< of the subcircuits and groups within it

    /// A later value of a parameter replaces an earlier one.
    void set_parameter(const Argument& parameter);
    void set_ports(std::vector<std::string_view> names);
    /// The first of a name is kept.
    void add_model(const Model& model);
    /// These look in the enclosing definitions too.
    Model* find_model(std::string_view wanted);
    Definition* find_subcircuit(std::string_view wanted);
};

struct Analysis {
    std::string_view name;       ///< of a plugin, or of a SPICE card with its dot
    std::string_view spice_card; ///< what follows the card's name
    Location where;
    std::span<Argument> arguments;
    PluginPtr plugin; ///< set by link()
};

/// Stands for the currents into all terminals of the devices and subcircuits at the top.
inline constexpr std::string_view all_currents = "alli";

/// As `plain_signal` gives it, or `all_currents`.
struct Signal {
    std::string_view name;
    Location where;
};

struct Description {
    Arena arena;
    std::deque<std::string> files; ///< the circuit's own comes first
    std::string title;
    std::deque<Definition> definitions = std::deque<Definition>(1);
    std::deque<Group> groups;
    std::map<const Plugin*, Model> bare_models;
    std::set<std::string_view> globals;
    std::vector<Argument> options;
    std::vector<Analysis> analyses;
    std::vector<Signal> saved;
    bool save_all = true; ///< every node and every device's own current, beside `saved`
    std::vector<std::pair<std::filesystem::path, Location>> libraries;

    Definition& top() { return definitions.front(); }
    [[nodiscard]] const Definition& top() const { return definitions.front(); }
    /// If the parent has a subcircuit of this name already, that one stays in force.
    Definition& add_subcircuit(Definition& parent, std::string_view name, const Location& where);
};

/// Whether two places are one, even if their file was read twice.
bool same_place(const Location& a, const Location& b);

} // namespace stampede::core::netlist
