#pragma once

#include "circuit/context.hpp"
#include "circuit/flat_circuit.hpp"

#include <algorithm>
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
        bool thermal = false;     ///< a node in kelvin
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
    /// A term of a device's output, as stampede_builder::add_output takes it.
    struct OutputTerm {
        std::uint32_t device, output, element;
        std::int32_t reading;
        double weight;
    };
    struct Object {
        std::uint32_t device;
        std::unique_ptr<void, void (*)(void*)> kept;
    };
    /// Where a device's items begin in the lists that do not say whose they are.
    struct Start {
        std::uint32_t unknowns, linear, branches;
    };
    /// A device, and a position among its terminals.
    using Terminal = std::pair<std::uint32_t, std::uint32_t>;

    /// The label of the unknowns that the host adds to measure a current.
    static constexpr const char* ammeter = "ammeter";

    const FlatCircuit* circuit = nullptr;
    bool in_time = false; ///< it is built for a transient
    std::vector<Unknown> unknowns;
    std::vector<std::string> labels{""};
    std::vector<LinearTerm> linear; ///< with the multiplier applied; that of sources and elements is not
    std::vector<Source> sources;
    std::vector<const stampede_kernel*> kernels;
    std::vector<Element> elements;
    std::vector<std::int32_t> element_unknowns;
    std::vector<double> element_constants;
    std::optional<std::size_t> shared_constants; ///< once altered: those beyond so many have one element each
    std::vector<Branch> branches;                ///< those of elements are in their kernels
    std::vector<Noise> noises;                   ///< likewise; kept only of a device that is built by itself
    std::vector<Initial> initials;
    std::vector<std::uint32_t> branchless; ///< the devices that have linear terms but declare no branch
    std::unordered_map<std::string, std::int32_t> currents; ///< of one copy, by device name
    std::map<Terminal, std::int32_t> meters; ///< the currents of all copies into terminals, where asked for
    std::map<std::uint32_t, std::vector<std::int32_t>> behind_ammeters; ///< the terminals of devices with any
    std::vector<std::pair<std::int32_t, std::int32_t>> twins; ///< the circuit's, and the ends of ammeters
    std::set<std::uint32_t> with_outputs;                     ///< the devices whose outputs are asked for
    std::vector<OutputTerm> output_terms;
    std::set<std::pair<std::uint32_t, std::uint32_t>> readers; ///< the second device reads the first's values
    std::vector<Start> starts;                              ///< of each device, and of what follows them all
    double delay = std::numeric_limits<double>::infinity(); ///< the shortest

    /// Instances' objects go before the plugins that made them.
    std::vector<std::unique_ptr<HostedPlugin>> plugins;
    std::vector<Object> objects;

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
    /// Behind its ammeters.
    [[nodiscard]] std::span<const std::int32_t> terminals_of(std::uint32_t device) const;
    [[nodiscard]] bool is_of_ammeter(std::size_t unknown) const {
        return labels[unknowns[unknown].label] == ammeter;
    }
    [[nodiscard]] std::uint32_t quantity(std::size_t unknown) const {
        return unknowns[unknown].thermal ? std::uint32_t{STAMPEDE_TEMPERATURE} : unknowns[unknown].nature;
    }
    /// "v(out)", "i(v1)" or "v(q1#base)".
    [[nodiscard]] std::string name(std::size_t unknown) const;
    [[nodiscard]] std::uint32_t scope(std::size_t unknown) const;
};

/// A device's items in one of the lists that say whose they are.
auto items_of(auto& list, std::uint32_t device) {
    const auto first = std::partition_point(list.begin(), list.end(),
                                            [&](const auto& item) { return item.device < device; });
    return std::span(first,
                     std::find_if(first, list.end(), [&](const auto& item) { return item.device > device; }));
}

struct BuildSettings {
    double transient_step = 0, transient_stop = 0;
    std::vector<SavedSignal> signals = {};       ///< to provide for, beyond those that the circuit saves
    std::vector<Network::LinearTerm> added = {}; ///< terms of no device
};

/// Has every device build its terms. The circuit and the context must outlive the result.
Network build_network(const FlatCircuit& circuit, Context& context, const BuildSettings& settings = {});

} // namespace stampede::core
