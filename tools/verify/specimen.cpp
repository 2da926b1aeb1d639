#include "verify/specimen.hpp"

#include "support/text.hpp"

#include <algorithm>

namespace stampede::core {

Specimen::Specimen(HostedPlugin& device, std::string instance_name, std::uint32_t connected,
                   const stampede_value* settings)
    : stampede_builder{}, name(std::move(instance_name)) {
    const auto& table = device.table<stampede_device>();
    for (const auto terminal : words(table.terminals))
        if (terminals_.size() < connected)
            terminals_.push_back(unknown_named(std::string(terminal), STAMPEDE_VOLTAGE));

    size = sizeof(stampede_builder);
    terminal_count = static_cast<std::uint32_t>(terminals_.size());
    terminals = terminals_.data();
    instance = name.c_str();
    values = settings;
    nominal_temperature = 300.15;
    temperature = nominal_temperature + 20;
    transient_step = 1e-6;
    transient_stop = 1e-3;
    offer_functions();
    device.speak_for(name, {});
    device.check(table.build(device.self(), this));
}

std::int32_t Specimen::unknown_named(const std::string& wanted, std::uint32_t nature) {
    const auto position =
        static_cast<std::int32_t>(std::find(names_.begin(), names_.end(), wanted) - names_.begin());
    if (std::cmp_equal(position, names_.size())) {
        names_.push_back(wanted);
        natures_.push_back(nature);
    }
    return position;
}

void Specimen::offer_functions() {
    using Abi = stampede_builder*;
    add_unknown = [](Abi abi, const char* label, std::uint32_t nature) {
        return of(abi).unknown_named(std::string("#") + label, nature == STAMPEDE_TEMPERATURE ? 0 : nature);
    };
    set_thermal = [](Abi, std::int32_t) {};
    current_of = [](Abi abi, const char* device) {
        return of(abi).unknown_named(std::string("i(") + device + ")", STAMPEDE_CURRENT);
    };
    node = [](Abi abi, const char* label) {
        if (std::string_view(label) == "0") return std::int32_t{STAMPEDE_GROUND};
        return of(abi).unknown_named(std::string("v(") + label + ")", STAMPEDE_VOLTAGE);
    };
    parameter_of = [](Abi, const char*, const char*) { return 1e-3; };
    add_linear = [](Abi abi, std::int32_t row, std::int32_t column, double g, double c) {
        of(abi).linear.push_back({row, column, g, c});
    };
    add_source = [](Abi abi, const stampede_waveform* waveform, std::int32_t, std::int32_t) {
        of(abi).waveforms.push_back(*waveform);
    };
    add_element = [](Abi abi, const stampede_kernel* kernel, const std::int32_t* unknowns,
                     const double* constants, void* object) {
        of(abi).elements.push_back({kernel,
                                    {unknowns, unknowns + kernel->unknown_count},
                                    {constants, constants + kernel->constant_count},
                                    object});
    };
    keep = [](Abi abi, void* object, void (*release)(void*)) {
        of(abi).objects_.emplace_back(object, release);
    };
    add_branch = [](Abi, const stampede_branch*) {};
    add_noise = [](Abi, const stampede_noise*) {};
    set_initial = [](Abi, std::int32_t, std::int32_t, double, double) {};
    set_delay = [](Abi, double) {};
    extension = [](Abi, const char*) -> const void* { return nullptr; };
}

} // namespace stampede::core
