#include "netlist/expression/frame.hpp"

namespace stampede::core::netlist {

Frame::Frame(const Definition& top) : definition(&top) {
    bindings.reserve(top.parameters.size());
    for (const Argument& parameter : top.parameters) bindings.push_back({&parameter});
}

Frame::Frame(const Device& device, Frame& caller) : Frame(*device.subcircuit) {
    outer = &caller;
    for (const Argument& argument : device.arguments) set(argument, &caller);
}

Frame::Frame(const Argument& range, double index, Frame& around)
    : outer(&around), instance(around.instance), bindings{{&range, nullptr, Binding::State::known, index}} {}

Binding* Frame::find(std::string_view name) {
    std::size_t declared = 0;
    if (definition != nullptr) {
        const auto found = definition->parameter_positions.find(name);
        if (found != definition->parameter_positions.end()) return &bindings[found->second];
        declared = definition->parameters.size();
    }
    for (std::size_t i = declared; i < bindings.size(); ++i)
        if (bindings[i].argument->key == name) return &bindings[i];
    return nullptr;
}

void Frame::set(const Argument& argument, Frame* caller) {
    Binding* binding = find(argument.key);
    (binding != nullptr ? *binding : bindings.emplace_back()) = {&argument, caller};
}

void Frame::forget_values() {
    for (Binding& binding : bindings) binding.state = Binding::State::unread;
}

} // namespace stampede::core::netlist
