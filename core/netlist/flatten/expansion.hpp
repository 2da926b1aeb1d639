#pragma once

#include "netlist/flatten/changes.hpp"
#include "netlist/flatten/saving.hpp"
#include "netlist/flatten/values.hpp"

namespace stampede::core::netlist {

/// Walks the hierarchy, and adds its nodes, models and devices to a flat circuit whose options are set.
class Expansion {
public:
    Expansion(FlatCircuit& circuit, Frame& top, Evaluator& evaluator, Names& names, Values& values,
              Changes& changes, Saving& saving)
        : circuit_(circuit), top_(top), evaluator_(evaluator), names_(names), values_(values),
          changes_(changes), saving_(saving) {}

    void expand();

private:
    /// An initial value or a first guess, whose node may not exist yet.
    struct PendingValue {
        std::vector<NodeValue>* list;
        std::string node;
        NodeValue value;
    };
    /// What each device of a flat model needs.
    struct ModelNeeds {
        std::vector<std::uint32_t> required;
        /// The last settings that were the same in any frame, for the next device with those arguments.
        const Argument* arguments = nullptr;
        std::uint32_t first_setting = 0, setting_count = 0;
    };

    void expand(const std::deque<Device>& devices, Frame& frame);
    void expand_group(const Group& group, std::size_t level, Frame& frame);
    void expand_instance(const Device& device, Frame& caller);
    void check_arguments_used(const Frame& instance);
    void add_node_values(Frame& instance);
    void add_initial_currents();
    void add_device(const Device& device, Frame& frame);
    void add_settings(const Device& device, FlatDevice& flat, Frame& frame);
    void add_setting(const Argument& argument, FlatDevice& flat, Frame& frame);
    std::uint32_t flat_model(const Model& model, Frame& frame);
    void apply_default_sizes(FlatModel& model) const;
    double multiplier(const Device& device, Frame& frame);
    void count_item(const Location& where);

    FlatCircuit& circuit_;
    Frame& top_;
    Evaluator& evaluator_;
    Names& names_;
    Values& values_;
    Changes& changes_;
    Saving& saving_;
    std::vector<ModelNeeds> needs_; ///< of each flat model
    std::vector<PendingValue> pending_;
    std::deque<std::string> current_keys_;
    std::size_t items_ = 0;
};

} // namespace stampede::core::netlist
