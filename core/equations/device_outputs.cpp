#include "equations/device_outputs.hpp"

namespace stampede::core {

std::vector<std::int32_t> DeviceOutputs::unknowns_of(std::span<const Output> outputs) const {
    std::set<std::int32_t> needed;
    for (const Output& output : outputs) {
        for (const auto& [current, across] : output.flows)
            needed.insert({current, across.plus, across.minus});
        if (output.kind != Output::Kind::declared) continue;
        for (const Network::Element& element : items_of(network_.elements, output.device))
            needed.insert(network_.unknowns_of(element).begin(), network_.unknowns_of(element).end());
    }
    return {needed.upper_bound(STAMPEDE_GROUND), needed.end()};
}

void DeviceOutputs::move_to(double t, std::span<const double> x) {
    time_ = t;
    x_ = x;
    read_element_.reset();
    read_device_.reset();
}

double DeviceOutputs::of(const Output& output) {
    const FlatCircuit& circuit = *network_.circuit;
    if (output.kind == Output::Kind::parameter)
        return circuit.value_of(circuit.devices[output.device], output.position).number;
    if (output.kind == Output::Kind::power) {
        double watts = 0;
        for (const auto& [current, across] : output.flows) watts += x_[current] * across.of(x_);
        return watts;
    }
    if (output.flows.empty()) return declared(output.device)[output.position];
    double sign = 1;
    for (const Network::OutputTerm& term : items_of(network_.output_terms, output.device))
        if (term.output == output.position && term.reading == STAMPEDE_TERMINAL_CURRENT) sign = term.weight;
    return sign * x_[output.flows[0].current];
}

std::span<const double> DeviceOutputs::declared(std::uint32_t device) {
    if (read_device_ == device) return declared_;
    const FlatDevice& flat = network_.circuit->devices[device];
    const auto outputs = network_.circuit->plugin_of(flat).outputs();
    declared_.assign(outputs.size(), 0);
    for (const Network::OutputTerm& term : items_of(network_.output_terms, device))
        if (term.reading != STAMPEDE_TERMINAL_CURRENT)
            declared_[term.output] +=
                term.weight * (term.reading == STAMPEDE_CONSTANT ? 1 : reading(term.element, term.reading));
    for (std::size_t k = 0; k < outputs.size() && flat.multiplier != 1; ++k) {
        const std::string_view unit = outputs[k].unit != nullptr ? outputs[k].unit : "";
        if (has_word("A C F S W", unit)) declared_[k] *= flat.multiplier;
        if (unit == "ohm") declared_[k] /= flat.multiplier;
    }
    read_device_ = device;
    return declared_;
}

double DeviceOutputs::reading(std::uint32_t element, std::int32_t number) {
    if (read_element_ == element) return readings_[number];
    const Network::Element& own = network_.elements[element];
    const stampede_kernel& kernel = *network_.kernels[own.kernel];
    own_x_.clear();
    for (const std::int32_t unknown : network_.unknowns_of(own))
        own_x_.push_back(unknown < 0 ? 0 : x_[unknown]);
    const auto [batch, member] = equations_.assembly.find(element);
    const auto state = batch != nullptr ? batch->items_of(batch->state, member, kernel.state_count)
                                        : std::vector<double>(kernel.state_count);
    const auto modes = equations_.modes_of(element);
    const stampede_element_point point{
        sizeof point, equations_.drive().steady ? std::uint32_t{STAMPEDE_STEADY} : 0,
        time_,        network_.constants_of(own),
        own.object,   own_x_.data(),
        state.data(), modes.data()};
    readings_.resize(kernel.reading_count);
    kernel.read(&kernel, &point, readings_.data());
    read_element_ = element;
    return readings_[number];
}

} // namespace stampede::core
