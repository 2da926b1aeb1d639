#pragma once

#include "circuit/lookup.hpp"
#include "circuit/network.hpp"

namespace stampede::core {

/// Has devices add their terms to a network: the core's side of stampede_builder.
class DeviceBuilder : private stampede_builder {
public:
    /// If `into` is not `whole` itself, it takes one device at a time, which is built again on the unknowns
    /// that it has in `whole`. The devices' plugins are those of `whole` if `context` is theirs too.
    DeviceBuilder(Network& whole, Network& into, Context& context, const BuildSettings& settings = {});

    /// With its own values, unless others are given. False if it would now need other unknowns.
    bool build(std::uint32_t device, const stampede_value* other_values = nullptr);

    std::int32_t new_unknown(std::uint32_t owner, const char* label, std::uint32_t nature);
    std::int32_t own_current(std::uint32_t owner);

private:
    template <auto Member, class Result, class... Arguments>
    static Result call(stampede_builder* abi, Arguments... arguments);

    [[nodiscard]] bool is_again() const { return &into_ != &whole_; }
    [[nodiscard]] const FlatDevice& device() const { return circuit_.devices[device_]; }
    HostedPlugin& host_of(std::uint32_t model);
    void forget_last();
    std::int32_t next_inner_unknown();
    [[noreturn]] void refuse(std::string_view fault) const;
    void check_unknowns(std::initializer_list<std::int32_t> unknowns) const;
    std::size_t keep_constants(std::span<const double> constants);

    std::int32_t take_unknown(const char* label, std::uint32_t nature);
    std::int32_t find_current(const char* name);
    std::int32_t find_node(const char* name);
    double find_value(const char* name, const char* parameter);
    void take_linear(std::int32_t row, std::int32_t column, double g, double c);
    void take_source(const stampede_waveform* waveform, std::int32_t from, std::int32_t to);
    void take_element(const stampede_kernel* kernel, const std::int32_t* unknowns, const double* constants,
                      void* object);
    void take_branch(const stampede_branch* branch);
    void take_noise(const stampede_noise* noise);
    void take_initial(std::int32_t from, std::int32_t to, double value, double capacitance);
    void take_delay(double delay);
    void take_object(void* object, void (*release)(void*));
    void take_thermal(std::int32_t unknown);
    void take_output(std::uint32_t output, std::int32_t reading, double weight);

    Network &whole_, &into_;
    const FlatCircuit& circuit_;
    Context& context_;
    Lookup<FlatNode> nodes_{circuit_.nodes, "node"};
    Lookup<FlatDevice> devices_{circuit_.devices, "device"};
    std::vector<HostedPlugin*> hosts_; ///< by model
    std::unordered_map<const stampede_kernel*, std::uint32_t> kernels_;
    std::unordered_map<std::size_t, std::size_t> constants_by_hash_;

    std::uint32_t device_ = 0;
    std::vector<stampede_value> values_;
    std::uint32_t next_unknown_ = 0; ///< where the search for the next of its former unknowns begins
    bool fits_ = true;
};

} // namespace stampede::core
