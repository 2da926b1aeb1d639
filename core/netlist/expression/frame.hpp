#pragma once

#include "netlist/description.hpp"

namespace stampede::core::netlist {

struct Frame;

/// A parameter's value, which is worked out when it is first read.
struct Binding {
    enum class State : std::uint8_t { unread, evaluating, known, varying };

    const Argument* argument = nullptr;
    Frame* caller = nullptr; ///< where an instance's line gives the value; null for a default
    State state = State::unread;
    double value = 0;
    mutable std::uint32_t draws = 0; ///< how many random values it has taken while it is worked out
};

/// What names mean in one instance of a definition, or in one turn of a repeat. A name that a frame lacks is
/// looked for in the frame that placed it, as SPICE does.
struct Frame {
    /// The whole circuit.
    explicit Frame(const Definition& top);
    /// An instance of a subcircuit.
    Frame(const Device& device, Frame& caller);
    /// A turn of a repeat.
    Frame(const Argument& range, double index, Frame& around);
    Frame(const Frame&) = delete;
    Frame& operator=(const Frame&) = delete;
    ~Frame() = default;

    /// In this frame alone; null if there is none.
    Binding* find(std::string_view name);
    /// Gives a parameter a value from outside, whether or not the definition declares it.
    void set(const Argument& argument, Frame* caller);
    void forget_values();

    const Definition* definition = nullptr; ///< null in a repeat
    Frame* outer = nullptr;
    Frame* instance = this;        ///< the nearest frame that has a definition
    std::vector<Binding> bindings; ///< the definition's parameters, then any others

    // Of an instance, while it is expanded.
    std::string prefix; ///< "x1.x2."
    std::uint32_t scope = 0;
    double multiplier = 1;
    std::vector<std::int32_t> ports;
    std::map<const Model*, std::uint32_t> models; ///< the flat models made of its cards
};

} // namespace stampede::core::netlist
