#pragma once

#include "netlist/description.hpp"
#include "netlist/spice/scanner.hpp"

#include <array>

namespace stampede::core::netlist {

class Linker;

/// Reads device lines and model cards by the SPICE forms that the installed plugins declare.
class SpiceDevices {
public:
    explicit SpiceDevices(Linker& linker) : linker_(linker) {}

    /// Turns a line into a linked device, or into an instance of a subcircuit that is yet to be linked.
    void read(Device& device, Definition& scope);
    /// Finds the plugin of a model of either format, for devices of this letter or, if it is zero, of any.
    void link_model(Model& model, char letter);

private:
    struct Form {
        PluginPtr plugin;
        const stampede_spice_form* spelling;
        std::size_t least_terminals, most_terminals;
    };
    /// The forms of one letter.
    struct Letter {
        std::vector<Form> with_model, without_model;
        std::vector<const stampede_spice_form*> spellings_without_model;
        std::size_t first_model_position = 0;
    };
    /// Generated netlists repeat a few sets of values many times, so the last ones read are used again.
    struct Values {
        const Definition* scope = nullptr;
        const stampede_spice_form* spelling = nullptr;
        const Model* model = nullptr;
        std::string_view text;
        std::span<Argument> arguments;
        Argument* multiplier = nullptr;
    };

    void load_forms();
    void read_instance(Device& device, Scanner line, Definition& scope);
    void read_with_model(Device& device, Scanner line, char letter, Model& model, std::size_t position,
                         Definition& scope);
    void read_without_model(Device& device, Scanner line, const Form& form, const Definition& scope);
    void take_nodes(Device& device, Scanner& line, std::size_t count);
    void read_values(Device& device, Scanner line, const stampede_spice_form& spelling,
                     const Definition& scope);
    std::pair<Model*, std::size_t> find_model(Scanner line, char letter, Definition& scope);
    PluginPtr read_model_card(Model& model, char letter);
    [[noreturn]] void refuse_line(const Device& device, Scanner line, char letter, Definition& scope);

    Linker& linker_;
    bool loaded_ = false;
    std::array<Letter, 26> letters_;
    std::vector<Values> recent_;
    std::vector<std::string_view> words_;
};

/// The fewest and the most nodes that a device of this plugin has.
std::pair<std::size_t, std::size_t> terminal_range(const Plugin& plugin);

[[noreturn]] void refuse_model(std::string_view name, const Definition& scope, const Location& where);

} // namespace stampede::core::netlist
