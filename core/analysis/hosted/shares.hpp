#pragma once

#include "equations/equations.hpp"

#include <stampede/abi/analysis.h>

namespace stampede::core {

/// Builds one device again by itself, on the unknowns that it already has, and evaluates it at the equations'
/// present point: stampede_circuit::share.
class Shares : private stampede_builder {
public:
    explicit Shares(const Equations& equations);

    /// The result lasts until the next call.
    std::optional<stampede_share> of(std::uint32_t device, const stampede_component& component);

private:
    struct Entry {
        std::int32_t row, column; ///< a column of ground stands for j itself
        double value;
    };

    static Shares& self(stampede_builder* abi) { return *static_cast<Shares*>(abi); }
    template <auto Member, class Result, class... Arguments>
    static Result call(stampede_builder* abi, Arguments... arguments);

    bool build(const stampede_component& component);
    std::int32_t next_unknown(const char* name, std::uint32_t nature);
    std::int32_t find_current(const char* name);
    std::int32_t find_node(const char* name);
    double find_value(const char* name, const char* parameter);
    void take_linear(std::int32_t row, std::int32_t column, double g, double c);
    void take_source(const stampede_waveform* waveform, std::int32_t from, std::int32_t to);
    void take_element(const stampede_kernel* kernel, const std::int32_t* unknowns, const double* constants,
                      void* object);
    void take_object(void* object, void (*release)(void*));
    void evaluate_element(std::uint32_t element);
    void add(std::int32_t row, std::int32_t column, double value);
    stampede_share gather();

    const Equations& equations_;
    const Network& network_;
    Statistics uncounted_;
    Context quiet_;
    Network built_; ///< the plugins that build, and the present device's elements
    std::vector<std::vector<std::int32_t>> inner_unknowns_; ///< by device
    std::uint32_t device_ = 0;
    std::size_t next_inner_ = 0;
    std::vector<Entry> entries_;
    std::vector<std::uint32_t> unknowns_;
    std::vector<double> j_, g_;
};

/// Whether this is the node that the host has put between a device and its ammeter.
bool is_ammeter_node(const Network& network, std::size_t unknown);

} // namespace stampede::core
