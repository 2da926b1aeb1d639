// For a linear device this header is enough. A nonlinear one includes "kernel.hpp" too.
#pragma once

#include "abi/device.h"
#include "plugin.hpp"

#include <algorithm>
#include <array>

namespace stampede {

inline constexpr double boltzmann = 1.38064852e-23;           // J/K, the 2014 value that SPICE models assume
inline constexpr double elementary_charge = 1.6021766208e-19; // C, likewise
inline constexpr double zero_celsius = 273.15;                // K

/// A node or a current; STAMPEDE_GROUND is ground.
using Unknown = int32_t;

template <class Model>
const stampede_kernel& kernel_of();

namespace detail {

/// "kernel.hpp" defines it.
template <class Model>
class KernelOf;

} // namespace detail

/// Adds one instance of a device to the circuit's equations.
class Builder {
public:
    explicit Builder(stampede_builder& abi, std::span<const stampede_output> outputs = {})
        : abi_(abi), outputs_(outputs) {}

    [[nodiscard]] stampede_builder& abi() const { return abi_; }
    [[nodiscard]] const char* instance() const { return abi_.instance; }
    [[nodiscard]] std::size_t terminal_count() const { return abi_.terminal_count; }
    /// Ground for an optional terminal that is left out.
    [[nodiscard]] Unknown terminal(std::size_t k) const {
        return k < abi_.terminal_count ? abi_.terminals[k] : STAMPEDE_GROUND;
    }
    /// In kelvin.
    [[nodiscard]] double temperature() const { return abi_.temperature; }
    [[nodiscard]] double nominal_temperature() const { return abi_.nominal_temperature; }

    Unknown inner_node(const char* name) { return abi_.add_unknown(&abi_, name, STAMPEDE_VOLTAGE); }
    Unknown inner_current(const char* name) { return abi_.add_unknown(&abi_, name, STAMPEDE_CURRENT); }
    /// A node in kelvin, through which watts flow.
    Unknown inner_temperature(const char* name) { return thermal(inner_node(name)); }
    /// Says that of any node, such as a terminal.
    Unknown thermal(Unknown node) {
        if (is_recent()) abi_.set_thermal(&abi_, node);
        return node;
    }
    /// i(instance), for a device that says `has_current`.
    Unknown own_current() { return current_of(abi_.instance); }
    Unknown current_of(const char* device) { return abi_.current_of(&abi_, device); }
    /// For a parameter that lists devices, of which there must be just one.
    Unknown current_of_one(Names devices) {
        if (devices.size() != 1) throw Refusal("exactly one controlling device is needed");
        return current_of(devices[0]);
    }
    Unknown node(const char* name) { return abi_.node(&abi_, name); }
    double parameter_of(const char* device, const char* name) {
        return abi_.parameter_of(&abi_, device, name);
    }

    /// j[row] += g x[column] and q[row] += c x[column].
    void linear(Unknown row, Unknown column, double g, double c = 0) {
        abi_.add_linear(&abi_, row, column, g, c);
    }
    /// With v = x[plus] - x[minus], a current g v + d/dt (c v) from one node to the other.
    void transfer(Unknown from, Unknown to, Unknown plus, Unknown minus, double g, double c = 0) {
        linear(from, plus, g, c);
        linear(from, minus, -g, -c);
        linear(to, plus, -g, -c);
        linear(to, minus, g, c);
    }
    /// Tells the topology check of a branch that the helpers below have not.
    void branch(uint32_t kind, Unknown from, Unknown to, Unknown current = STAMPEDE_GROUND) {
        const stampede_branch declared{kind, from, to, current};
        abi_.add_branch(&abi_, &declared);
    }
    /// Free of noise.
    void conductance(Unknown a, Unknown b, double siemens) {
        if (siemens == 0 || a == b) return;
        transfer(a, b, a, b, siemens);
        branch(STAMPEDE_CONDUCTIVE, a, b);
    }
    void capacitance(Unknown a, Unknown b, double farads) {
        if (farads == 0 || a == b) return;
        transfer(a, b, a, b, 0, farads);
        branch(STAMPEDE_CAPACITIVE, a, b);
    }
    /// A current of density white + flicker / f^exponent, in A^2/Hz.
    void noise(const char* name, Unknown from, Unknown to, double white, double flicker = 0,
               double exponent = 1) {
        const stampede_noise source{name, from, to, white, flicker, exponent};
        abi_.add_noise(&abi_, &source);
    }
    /// The inner end of a resistance, with its thermal noise; the terminal itself if there is none.
    Unknown behind(Unknown outer, double ohms, const char* name, double kelvin) {
        if (ohms == 0) return outer;
        const Unknown inner = inner_node(name);
        conductance(outer, inner, 1 / ohms);
        noise(name, outer, inner, 4 * boltzmann * kelvin / ohms);
        return inner;
    }
    /// Lets `current` flow from one node to the other, and starts its equation with x[from] - x[to].
    void voltage_branch(uint32_t kind, Unknown from, Unknown to, Unknown current) {
        transfer(from, to, current, STAMPEDE_GROUND, 1);
        transfer(current, STAMPEDE_GROUND, from, to, 1);
        branch(kind, from, to, current);
    }
    /// j[from] += w(t) and j[to] -= w(t).
    void source(const stampede_waveform& waveform, Unknown from, Unknown to) {
        abi_.add_source(&abi_, &waveform, from, to);
    }
    /// Under `uic`, x[from] - x[to] starts at `value`.
    void initial(Unknown from, Unknown to, double value, double capacitance = 0) {
        abi_.set_initial(&abi_, from, to, value, capacitance);
    }

    /// A nonlinear element; see "kernel.hpp". What it gives by `s.output` adds to the outputs of those names.
    template <class Model>
    void element(const std::array<Unknown, Model::unknowns>& unknowns,
                 const typename Model::template Constants<double>& constants, void* object = nullptr) {
        static_assert(
            requires { sizeof(detail::KernelOf<Model>); },
            "a nonlinear device needs #include <stampede/kernel.hpp>");
        abi_.add_element(&abi_, &kernel_of<Model>(), unknowns.data(),
                         reinterpret_cast<const double*>(&constants), object);
        if (!wants_outputs()) return;
        readings_ = detail::KernelOf<Model>::reading_names();
        for (std::size_t k = 0; k < readings_.size(); ++k)
            if (position_of(readings_[k]) < outputs_.size())
                abi_.add_output(&abi_, position_of(readings_[k]), static_cast<int32_t>(k), 1);
    }

    /// Whether anyone asks for this instance's outputs. If not, the functions below do nothing.
    [[nodiscard]] bool wants_outputs() const { return is_recent() && abi_.add_output != nullptr; }
    /// Adds a constant to an output.
    void output(const char* name, double value) { add_to(name, STAMPEDE_CONSTANT, value); }
    /// Adds to an output what the last element gives under another name.
    void output_from(const char* name, std::string_view reading, double weight = 1) {
        if (!wants_outputs()) return;
        const auto found = std::find(readings_.begin(), readings_.end(), reading);
        if (found == readings_.end()) throw Refusal("its element has no output " + std::string(reading));
        add_to(name, static_cast<int32_t>(found - readings_.begin()), weight);
    }
    /// In a transient, an output that names a terminal is the current into that times this; by default 1.
    void output_sign(const char* name, double sign) { add_to(name, STAMPEDE_TERMINAL_CURRENT, sign); }

    /// An object that lives as long as the instance.
    template <class Object, class... Arguments>
    Object& keep(Arguments&&... arguments) {
        auto* object = new Object(std::forward<Arguments>(arguments)...);
        abi_.keep(&abi_, object, [](void* kept) { delete static_cast<Object*>(kept); });
        return *object;
    }

private:
    [[nodiscard]] bool is_recent() const { return detail::reaches(abi_, &stampede_builder::add_output); }
    [[nodiscard]] uint32_t position_of(std::string_view name) const {
        const auto is_it = [&](const stampede_output& declared) { return declared.name == name; };
        return static_cast<uint32_t>(std::find_if(outputs_.begin(), outputs_.end(), is_it) -
                                     outputs_.begin());
    }
    void add_to(const char* name, int32_t reading, double weight) {
        if (!wants_outputs()) return;
        if (position_of(name) == outputs_.size()) throw Refusal(std::string("it declares no output ") + name);
        abi_.add_output(&abi_, position_of(name), reading, weight);
    }

    stampede_builder& abi_;
    std::span<const stampede_output> outputs_;
    std::span<const char* const> readings_; ///< of the last element
};

/// A device model. One object builds all of a circuit's instances; during `build`, its parameters read as
/// that instance's. It has `static constexpr const char* terminals`, their names separated by spaces, and may
/// hide the constants below with its own. It may have `static constexpr stampede_output outputs[]`.
class IDevice : public Plugin {
public:
    static constexpr uint32_t plugin_kind = STAMPEDE_DEVICE;
    static constexpr uint32_t optional_terminals = 0;
    static constexpr bool has_current = false;

    virtual void build(Builder& builder) = 0;

    template <class Derived>
    static stampede_device make_table() {
        static_assert(
            requires { std::string_view(Derived::terminals); },
            "a device needs a public `static constexpr const char* terminals = \"plus minus\";`");
        const auto build_instance = [](void* self, stampede_builder* abi) {
            IDevice& device = *static_cast<Derived*>(self);
            device.use_values(abi->values);
            Builder builder(*abi, declared_outputs<Derived>());
            return device.guarded([&] { device.build(builder); });
        };
        return {sizeof(stampede_device),
                Derived::has_current ? uint32_t{STAMPEDE_HAS_CURRENT} : 0,
                Derived::terminals,
                Derived::optional_terminals,
                build_instance,
                declared_outputs<Derived>().data(),
                static_cast<uint32_t>(declared_outputs<Derived>().size())};
    }

private:
    template <class Derived>
    static std::span<const stampede_output> declared_outputs() {
        if constexpr (requires { std::span<const stampede_output>(Derived::outputs); })
            return Derived::outputs;
        return {};
    }
};

} // namespace stampede
