#pragma once

#include "circuit/network.hpp"

namespace stampede::core {

/// One instance of a device, built apart from any circuit. Each terminal is an unknown of its own, and terms
/// in ground's row are kept.
class Specimen : private stampede_builder {
public:
    struct Element {
        const stampede_kernel* kernel;
        std::vector<std::int32_t> unknowns;
        std::vector<double> constants;
        void* object;
    };

    /// Throws what the device reports, if it fails or refuses.
    Specimen(HostedPlugin& device, std::string instance_name, std::uint32_t connected,
             const stampede_value* settings);
    Specimen(const Specimen&) = delete;
    Specimen& operator=(const Specimen&) = delete;

    [[nodiscard]] bool is_terminal(std::int32_t unknown) const {
        return unknown < std::int32_t(terminal_count);
    }
    /// Ground is one too.
    [[nodiscard]] bool is_node(std::int32_t unknown) const {
        return unknown < 0 || natures_[unknown] == STAMPEDE_VOLTAGE;
    }
    [[nodiscard]] std::string name_of(std::int32_t unknown) const {
        return unknown < 0 ? "ground" : names_[unknown];
    }

    const std::string name;
    std::vector<Network::LinearTerm> linear;
    std::vector<stampede_waveform> waveforms;
    std::vector<Element> elements;

private:
    static Specimen& of(stampede_builder* abi) { return *static_cast<Specimen*>(abi); }
    std::int32_t unknown_named(const std::string& wanted, std::uint32_t nature);
    void offer_functions();

    std::vector<std::string> names_;
    std::vector<std::uint32_t> natures_;
    std::vector<std::int32_t> terminals_;
    std::vector<std::unique_ptr<void, void (*)(void*)>> objects_;
};

} // namespace stampede::core
