// The nonlinear part of an expression, compiled. Its numbers are kept apart, so that instances which differ
// only in them and in their nodes share one program, and are evaluated together.
#pragma once

#include "graph.hpp"

namespace behavioural {

inline constexpr uint32_t no_register = ~uint32_t{0};

/// Registers hold the element's unknowns, and then the result of each instruction.
struct Instruction {
    uint32_t operation = 0;
    /// The registers that it reads are `count` entries of Program::operands, from `first`.
    uint32_t first = 0, count = 0;
    /// Where its own data begins: a sum's constant and weights, or a table's points.
    uint32_t data = 0, point_count = 0;
    uint32_t memory = 0, mode = 0, state = 0;
    uint32_t cusp = no_register; ///< x, for a root or power of abs(x)

    auto operator<=>(const Instruction&) const = default;
};

/// The level scale * (source - other), of two registers; or, without another, scale * (source - at).
struct Landmark {
    uint32_t source = 0, other = no_register;
    double at = 0, scale = 1;
    bool soft = false;

    auto operator<=>(const Landmark&) const = default;
};

/// What an element adds to its rows. Noise is the density of a current, and adds nothing to the equations.
enum class Quantity { current, charge, noise };

/// The last instruction gives a quantity from one row to another. Its guards are modes, landmarks and alarms,
/// in that order. If it has landmarks, it remembers its result in the last place of its memory.
struct Program {
    std::vector<Instruction> instructions;
    std::vector<uint32_t> operands;
    std::vector<double> points;
    std::vector<uint32_t> inputs; ///< the unknowns by which the result has derivatives
    int32_t from = STAMPEDE_GROUND, to = STAMPEDE_GROUND;
    Quantity quantity = Quantity::current;
    uint32_t unknown_count = 0, constant_count = 0, memory_count = 0, mode_count = 0, state_count = 0;
    std::vector<Landmark> landmarks;
    std::vector<uint32_t> alarms;   ///< the instructions whose argument may leave their domain
    std::vector<uint32_t> seamless; ///< the comparisons without a mode, if there are several

    [[nodiscard]] bool is_charge() const { return quantity == Quantity::charge; }
    [[nodiscard]] std::size_t guard_count() const { return mode_count + landmarks.size() + alarms.size(); }

    bool operator==(const Program&) const = default;
    bool operator<(const Program& other) const;
};

struct Element {
    Program program;
    std::vector<stampede::Unknown> unknowns;
    std::vector<double> constants;
};

/// Where a value goes: it is added to one row of j or q, and subtracted from another.
struct Target {
    stampede::Unknown from, to;
    Quantity quantity = Quantity::current;
};

/// The atoms that `sum` needs hold no derivative or integral.
Element compile(const std::vector<Atom>& atoms, const Sum& sum, const Target& target);

/// A program as the core takes it.
class Kernel {
public:
    /// The program must outlive it.
    explicit Kernel(const Program& program);
    Kernel(const Kernel&) = delete;
    Kernel& operator=(const Kernel&) = delete;

    [[nodiscard]] const stampede_kernel& abi() const { return abi_; }

private:
    std::vector<stampede_entry> entries_;
    std::vector<uint32_t> guard_roles_;
    std::vector<const char*> guard_texts_;
    stampede_kernel abi_{};
};

} // namespace behavioural
