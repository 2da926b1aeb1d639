#pragma once

#include "equations/plugin_host.hpp"
#include "netlist/flat_circuit.hpp"

#include <limits>
#include <optional>
#include <unordered_map>

namespace stampede::core {

/// A circuit's unknowns, and the terms of d/dt q + j = 0 that its devices have built. Nothing is reduced.
/// The first unknowns are the circuit's nodes, in order. `device` is a position in the circuit's devices.
struct Network {
    struct Unknown {
        std::uint32_t nature = STAMPEDE_VOLTAGE;
        std::int32_t device = -1; ///< the owner; none for a node
        std::uint32_t label = 0;  ///< in `labels`; the first, which is empty, for a device's own current
    };
    struct LinearTerm {
        std::int32_t row, column;
        double g, c;
    };
    struct Source {
        stampede_waveform waveform;
        std::int32_t from, to;
        std::uint32_t device;
    };
    struct Element {
        std::uint32_t kernel, device;
        std::size_t first_unknown, first_constant;
        void* object;
    };
    struct Branch : stampede_branch {
        std::uint32_t device;
    };
    /// Its densities are those of all the device's parallel copies together.
    struct Noise : stampede_noise {
        std::uint32_t device;
    };
    struct Initial {
        std::int32_t from, to;
        double value, capacitance;
    };

    const FlatCircuit* circuit = nullptr;
    std::vector<Unknown> unknowns;
    std::vector<std::string> labels{""};
    std::vector<LinearTerm> linear; ///< with the multiplier applied; that of sources and elements is not
    std::vector<Source> sources;
    std::vector<const stampede_kernel*> kernels;
    std::vector<Element> elements;
    std::vector<std::int32_t> element_unknowns;
    std::vector<double> element_constants;
    std::vector<Branch> branches; ///< those of elements are in their kernels
    std::vector<Noise> noises;    ///< likewise
    std::vector<Initial> initials;
    std::vector<std::uint32_t> branchless; ///< the devices that have linear terms but declare no branch
    std::unordered_map<std::string, std::int32_t> currents; ///< by device name
    double delay = std::numeric_limits<double>::infinity(); ///< the shortest

    /// Instances' objects go before the plugins that made them.
    std::vector<std::unique_ptr<HostedPlugin>> plugins;
    std::vector<std::unique_ptr<void, void (*)(void*)>> objects;

    [[nodiscard]] std::span<const std::int32_t> unknowns_of(const Element& element) const {
        return {element_unknowns.data() + element.first_unknown, kernels[element.kernel]->unknown_count};
    }
    [[nodiscard]] const double* constants_of(const Element& element) const {
        return element_constants.data() + element.first_constant;
    }
    /// What a device's terms in this row are multiplied by.
    [[nodiscard]] double multiplier(std::uint32_t device, std::int32_t row) const {
        return unknowns[row].nature == STAMPEDE_VOLTAGE ? circuit->devices[device].multiplier : 1;
    }
    /// "v(out)", "i(v1)" or "v(q1#base)".
    [[nodiscard]] std::string name(std::size_t unknown) const;
    [[nodiscard]] std::uint32_t scope(std::size_t unknown) const;
};

struct BuildSettings {
    double transient_step = 0, transient_stop = 0;
    bool noise = false;                     ///< keep the constant noise sources
    std::vector<std::string> currents;      ///< devices whose current is wanted, beyond those saved or read
    std::vector<Network::LinearTerm> added; ///< terms of no device
};

/// Has every device build its terms. The circuit and the context must outlive the result.
Network build_network(const FlatCircuit& circuit, Context& context, const BuildSettings& settings = {});

/// x[plus] - x[minus], where either may be STAMPEDE_GROUND.
struct Probe {
    std::string name;
    std::int32_t plus = STAMPEDE_GROUND, minus = STAMPEDE_GROUND;
    std::uint32_t nature = STAMPEDE_VOLTAGE;

    [[nodiscard]] double of(std::span<const double> x) const {
        return (plus >= 0 ? x[plus] : 0) - (minus >= 0 ? x[minus] : 0);
    }
};

/// Reads "v(a)", "v(a,b)" or "i(device)". Throws InputError with the nearest spelling.
Probe find_probe(const Network& network, std::string_view signal, const Location& where);
/// What the circuit saves; if it says nothing, every node and every device's own current.
std::vector<Probe> saved_probes(const Network& network);

} // namespace stampede::core
