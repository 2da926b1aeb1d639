// Writes the landmarks and alarms of one block, from the registers that its program has filled.
#pragma once

#include "program.hpp"
#include "tame.hpp"

#include <stampede/dual.hpp>

namespace behavioural {

template <int N>
class Lookout {
public:
    using Real = stampede::Lanes<N>;

    Lookout(const Program& program, const stampede_batch& batch, std::size_t block, const Real* registers)
        : program_(program), registers_(registers), constants_(batch.constants[block]),
          next_(batch.guards + (block * program.guard_count() + program.mode_count) * N) {}

    void run() {
        for (const Landmark& landmark : program_.landmarks) {
            const Real other = landmark.other == no_register ? Real(landmark.at) : registers_[landmark.other];
            write(landmark.scale * (registers_[landmark.source] - other));
        }
        for (const uint32_t position : program_.alarms) {
            Real level = excess(program_.instructions[position]);
            for (int l = 0; l < N && any(level > 0.0); ++l)
                if (level.values[l] > 0 && !matters(position, l, level.values[l])) level.values[l] = 0;
            write(level);
        }
    }

private:
    /// What is left of a sum that cancels, as a share of its terms.
    static constexpr double rounding = 1e-14;

    void write(const Real& level) {
        level.store(next_);
        next_ += N;
    }

    [[nodiscard]] uint32_t source(const Instruction& op, std::size_t k) const {
        return program_.operands[op.first + k];
    }

    /// How far the argument is outside the function's domain.
    [[nodiscard]] Real excess(const Instruction& op) const {
        const Real& a = registers_[source(op, 0)];
        switch (op.operation) {
        case STAMPEDE_OP_ASIN:
        case STAMPEDE_OP_ACOS:
        case STAMPEDE_OP_ATANH: return abs(a) - (1 + rounding);
        case STAMPEDE_OP_ACOSH: return (1 - rounding) - a;
        case STAMPEDE_OP_POWER: {
            const Real& b = registers_[source(op, 1)];
            return select(equal(b, b.map([](double x) { return std::floor(x); })), 0.0, -a);
        }
        default: return -a;
        }
    }

    /// Whether an excess is more than rounding, and the result depends on that instruction.
    [[nodiscard, gnu::noinline]] bool matters(uint32_t position, int lane, double excess) const {
        const uint32_t first = program_.unknown_count;
        if (excess <= rounding * terms_of(source(program_.instructions[position], 0), lane)) return false;

        const std::size_t count = first + program_.instructions.size();
        Scratch<uint8_t> scratch(count);
        uint8_t* used = scratch.data();
        std::fill_n(used, count, 0);
        used[count - 1] = 1;
        for (std::size_t k = program_.instructions.size() - 1; k > position; --k) {
            const Instruction& op = program_.instructions[k];
            for (uint32_t n = 0; used[first + k] != 0 && n < op.count; ++n)
                if (takes(op, n, lane)) used[source(op, n)] = 1;
        }
        return used[first + position] != 0;
    }

    /// The size of what was added up in a register.
    [[nodiscard]] double terms_of(uint32_t sum, int lane) const {
        if (sum < program_.unknown_count) return 0;
        const Instruction& op = program_.instructions[sum - program_.unknown_count];
        if (op.operation != op_sum) return 0;
        const double* weights = constants_ + std::size_t{op.data} * N + lane;
        double total = std::abs(weights[0]);
        for (std::size_t k = 0; k < op.count; ++k)
            total += std::abs(weights[(k + 1) * N] * registers_[source(op, k)].values[lane]);
        return total;
    }

    /// False for a branch that is not taken, whether written c ? x : y or u(c) * x.
    [[nodiscard]] bool takes(const Instruction& op, uint32_t operand, int lane) const {
        const auto is_zero = [&](uint32_t k) { return registers_[source(op, k)].values[lane] == 0; };
        if (op.operation == STAMPEDE_OP_SELECT) return operand != (is_zero(0) ? 1 : 2);
        if (op.operation != STAMPEDE_OP_MULTIPLY || !is_zero(1 - operand)) return true;
        // A root outside its domain is 0 itself, and must not excuse another.
        const uint32_t gate = source(op, 1 - operand);
        return gate >= program_.unknown_count &&
               program_.instructions[gate - program_.unknown_count].operation == STAMPEDE_OP_SQRT;
    }

    const Program& program_;
    const Real* registers_;
    const double* constants_;
    double* next_;
};

} // namespace behavioural
