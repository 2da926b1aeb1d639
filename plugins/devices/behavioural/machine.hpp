// Runs a program on one block of elements: values forwards, then derivatives backwards by the chain rule.
//
// An operation limits Newton's step by itself: it takes its tangent at another argument, and follows that
// straight line to the real one.
#pragma once

#include "lookout.hpp"

namespace behavioural {

template <int N, bool Linearising>
class Machine {
public:
    using Real = stampede::Lanes<N>;

    static std::size_t scratch_size(const Program& program) {
        const std::size_t registers = program.unknown_count + program.instructions.size();
        return Linearising ? 2 * registers + program.operands.size() : registers;
    }

    Machine(const Program& program, const stampede_batch& batch, std::size_t block, Real* scratch)
        : program_(program), batch_(batch), block_(block),
          register_count_(program.unknown_count + program.instructions.size()), values_(scratch) {}

    void run() {
        const int32_t* unknowns = batch_.unknowns + block_ * program_.unknown_count * N;
        for (std::size_t k = 0; k < program_.unknown_count; ++k)
            Real::Native::gather(values_[k].values, batch_.x, unknowns + k * N);
        for (bool again = true; again;) {
            Real* next = values_ + program_.unknown_count;
            for (const Instruction& instruction : program_.instructions) {
                *next = execute(instruction);
                if (Linearising && instruction.cusp != no_register) limit_at_cusp(instruction, *next);
                ++next;
            }
            again = Linearising && !holding_ && !program_.seamless.empty() && hold_comparisons();
        }
        if (program_.quantity == Quantity::noise) {
            write_flow(0.0);
            if constexpr (Linearising) batch_.limited[block_] = 0;
            return;
        }
        if (program_.guard_count() > program_.mode_count) Lookout<N>(program_, batch_, block_, values_).run();

        Real flow = result();
        if constexpr (Linearising) {
            differentiate();
            for (const uint32_t input : program_.inputs) flow -= adjoints()[input] * values_[input];
            write_slopes();
            if (!program_.landmarks.empty()) await_settling();
            batch_.limited[block_] = limited_ ? 1 : 0;
        }
        write_flow(flow);
    }

    /// After a run.
    [[nodiscard]] const Real& result() const { return values_[register_count_ - 1]; }

private:
    using Mask = stampede::Mask<N>;

    Real execute(const Instruction& op) {
        if (op.operation == op_sum) return sum(op);
        if (op.operation == STAMPEDE_OP_TIME) return batch_.time;
        const Real& a = operand(op, 0);
        switch (op.operation) {
        case STAMPEDE_OP_MULTIPLY: return sloped(op, a * operand(op, 1), operand(op, 1), a);
        case STAMPEDE_OP_DIVIDE: return divide(op, a, operand(op, 1));
        case STAMPEDE_OP_EXP: return exponential(op, a, a);
        case op_steep_exp: return exponential(op, a, limit_rise(op, a));
        case STAMPEDE_OP_LOG: return logarithm(op, a);
        case STAMPEDE_OP_SQRT: return root(op, a);
        case STAMPEDE_OP_TANH:
        case STAMPEDE_OP_ATAN: return sigmoid(op, a);
        case STAMPEDE_OP_ABS: return sloped(op, abs(a), select(a < 0.0, -1.0, 1.0));
        case STAMPEDE_OP_MIN: return second_if(op, operand(op, 1) < a);
        case STAMPEDE_OP_MAX: return second_if(op, operand(op, 1) > a);
        case STAMPEDE_OP_SELECT: return choose(op, equal(a, 0.0));
        case STAMPEDE_OP_TABLE: return table(op, a);
        case op_clamp: return clamp(op, a, operand(op, 1), operand(op, 2));
        case op_guarded:
            a.store(item(batch_.guards, program_.guard_count(), op.mode));
            return sloped(op, mode(op), 0.0);
        case op_seamless:
            return sloped(op, select((holding_ ? Real::load(memory(op, 0)) : a) > 0.0, 1.0, 0.0), 0.0);
        case op_held_floor: return sloped(op, held_floor(op, a), 0.0);
        default: return lane_by_lane(op, a, operand(op, op.count - 1));
        }
    }

    Real sum(const Instruction& op) {
        const double* constants = batch_.constants[block_] + std::size_t{op.data} * N;
        Real total = Real::load(constants);
        for (std::size_t k = 0; k < op.count; ++k) {
            const Real weight = Real::load(constants + (k + 1) * N);
            total += weight * operand(op, k);
            if constexpr (Linearising) partials()[op.first + k] = weight;
        }
        return total;
    }

    Real divide(const Instruction& op, const Real& a, const Real& b) {
        const Mask by_zero = equal(b, 0.0);
        // A first guess of 0 volts says nothing, and Newton would not come back from so large a quotient.
        const bool starting = Linearising && (batch_.flags & STAMPEDE_START) != 0;
        limited_ |= starting && any(by_zero);
        const Real divisor = select(by_zero, starting ? stampede::infinity : nearly_zero, b),
                   quotient = a / divisor;
        const Real by_a = select(by_zero, 0.0, 1.0 / divisor);
        return sloped(op, quotient, by_a, -quotient * by_a);
    }

    Real exponential(const Instruction& op, const Real& a, const Real& wanted) {
        const Real point = min(wanted, largest_exponent), power = exp(point);
        return sloped(op, power + power * (a - point), power);
    }

    Real logarithm(const Instruction& op, const Real& a) {
        const Real point = limit_fall(op, a), inside = max(point, least_argument);
        const Real slope = select(point < least_argument, 0.0, 1.0 / inside);
        return sloped(op, log(inside) + slope * (a - point), slope);
    }

    Real root(const Instruction& op, const Real& a) {
        const Real point = limit_fall(op, a), value = sqrt(max(point, 0.0));
        const Real slope = select(point > 0.0, 0.5 / max(value, least_argument), 0.0);
        return sloped(op, value + slope * (a - point), slope);
    }

    /// tanh or atan. Both have the tangent y = a at 0.
    Real sigmoid(const Instruction& op, const Real& a) {
        const Mask middle = swings(op, select(abs(a) < 1.0, 0.0, select(a < 0.0, -1.0, 1.0)));
        const bool is_tanh = op.operation == STAMPEDE_OP_TANH;
        const Real value = is_tanh ? tanh(a) : a.map([](double x) { return std::atan(x); });
        const Real slope = is_tanh ? 1.0 - value * value : 1.0 / (1.0 + a * a);
        return sloped(op, select(middle, a, value), select(middle, 1.0, slope));
    }

    Real clamp(const Instruction& op, const Real& a, const Real& low, const Real& high) {
        const Mask over = max(a, low) > high, under = a < low && !over;
        const Mask middle = swings(op, select(over, 1.0, select(under, -1.0, 0.0))) || !(over || under);
        const Real by_a = select(middle, 1.0, 0.0);
        return sloped(op, select(middle, a, select(over, high, low)), by_a, select(under, 1.0 - by_a, 0.0),
                      select(over, 1.0 - by_a, 0.0));
    }

    Real table(const Instruction& op, const Real& a) {
        const double* points = program_.points.data() + op.data;
        Real point = a;
        if constexpr (Linearising) {
            // The pieces are numbered from 0, which is the flat one before the first point.
            const Real before = Real::load(memory(op, 0));
            const Real piece = a.map([&](double x) { return pieces_before(points, op.point_count, x); });
            const Mask halve = swings(op, piece);
            if (any(halve)) {
                const Real between = (0.5 * (piece + before)).map([&](double k) {
                    return points[2 * std::min<std::size_t>(static_cast<std::size_t>(std::max(k - 1, 0.0)),
                                                            op.point_count - 1)];
                });
                point = select(halve, between, a);
            }
        }
        Real value = 0.0, slope = 0.0;
        for (int l = 0; l < N; ++l) {
            const stampede::Partials found = stampede::look_up(points, op.point_count, point.values[l]);
            value.values[l] = found.value;
            slope.values[l] = found.by_a;
        }
        return sloped(op, value + slope * (a - point), slope);
    }

    static double pieces_before(const double* points, std::size_t count, double x) {
        std::size_t low = 0;
        for (std::size_t high = count; low < high;) {
            const std::size_t middle = (low + high) / 2;
            if (x < points[2 * middle])
                high = middle;
            else
                low = middle + 1;
        }
        return static_cast<double>(low);
    }

    Real second_if(const Instruction& op, const Mask& second) {
        const Real by_b = select(second, 1.0, 0.0);
        return sloped(op, select(second, operand(op, 1), operand(op, 0)), 1.0 - by_b, by_b);
    }

    Real choose(const Instruction& op, const Mask& otherwise) {
        const Real by_c = select(otherwise, 1.0, 0.0);
        return sloped(op, select(otherwise, operand(op, 2), operand(op, 1)), 0.0, 1.0 - by_c, by_c);
    }

    /// The level is held in the state, with the mode under which it was taken. The guard flips the mode
    /// whenever the argument leaves the level, and a flipped mode lets a new one be taken.
    Real held_floor(const Instruction& op, const Real& a) {
        const double* state = item(batch_.state, program_.state_count, op.state);
        const Real tag = mode(op) + 1.0, live = a.map(forgiving_floor);
        const bool steady = (batch_.flags & STAMPEDE_STEADY) != 0;
        const Real level = steady ? live : select(equal(Real::load(state + N), tag), Real::load(state), live);
        double* next = item(batch_.next_state, program_.state_count, op.state);
        level.store(next);
        tag.store(next + N);
        const Real distance = max(abs(abs(a - level - 0.5) - 0.5), least_argument);
        const Real outside = select(equal(live, level), -distance, distance);
        (outside * (3.0 - 2.0 * tag)).store(item(batch_.guards, program_.guard_count(), op.mode));
        return level;
    }

    /// For what has no vector form. Spare lanes repeat their neighbours, and cost nothing.
    Real lane_by_lane(const Instruction& op, const Real& a, const Real& b) {
        Real value = 0.0, by_a = 0.0, by_b = 0.0;
        stampede::Partials result;
        for (int l = 0; l < N; ++l) {
            if (l == 0 || a.values[l] != a.values[l - 1] || b.values[l] != b.values[l - 1])
                result = scalar(op.operation, a.values[l], b.values[l]);
            value.values[l] = result.value;
            by_a.values[l] = result.by_a;
            by_b.values[l] = result.by_b;
        }
        return op.count == 1 ? sloped(op, value, by_a) : sloped(op, value, by_a, by_b);
    }

    [[gnu::noinline]] static stampede::Partials scalar(uint32_t operation, double a, double b) {
        return tame(operation, a, b);
    }

    // Limiting.

    /// Where to take an exponential's tangent: a large rise of the argument counts by its logarithm.
    Real limit_rise(const Instruction& op, const Real& a) {
        if constexpr (!Linearising) return a;
        const Real free = max(last(op, 0), 0.0) + 2.0;
        Real point = a;
        if (limiting() && any(a > free)) {
            point = select(a > free, free + log(1.0 + max(a - free, 0.0)), a);
            limited_ = true;
        }
        point.store(memory(op, 0));
        return point;
    }

    /// Where to take the tangent of a root or logarithm: the argument leaves the domain only by degrees.
    Real limit_fall(const Instruction& op, const Real& a) {
        if constexpr (!Linearising) return a;
        const Real before = last(op, 0);
        const Mask leaves = a < 0.0 && before > 1e-9;
        Real point = a;
        if (limiting() && any(leaves)) {
            point = select(leaves, 0.01 * before, a);
            limited_ = true;
        }
        point.store(memory(op, 0));
        return point;
    }

    /// The tangent of a root of abs(x) throws x across 0, and no nearer. The chord from 0 keeps it on its
    /// side.
    void limit_at_cusp(const Instruction& op, const Real& value) {
        constexpr double at_zero = 1e-12, shrinking = 0.25;
        const Real &x = values_[op.cusp], before = last(op, 1);
        x.store(memory(op, 1));
        if (!limiting()) return;
        Real& slope = partials()[op.first];
        const Real chord = value / max(operand(op, 0), least_argument);
        const Mask thrown = x * before < 0.0 && abs(x) > max(shrinking * abs(before), at_zero) &&
                            slope > 0.0 && slope < chord;
        slope = select(thrown, chord, slope);
        limited_ |= any(thrown);
    }

    /// Behind a high gain, an update far within the tolerances can carry the result along its tangent and
    /// past a bend: an amplifier's output beyond its rail. So Newton goes on until the result itself has
    /// settled.
    void await_settling() {
        constexpr double high_gain = 100, settled = 1e-3, negligible = 1e-6, rounding = 1e-9;
        double* remembered = item(batch_.memory, program_.memory_count, program_.memory_count - 1);
        const Real change = abs(result() - Real::load(remembered));
        result().store(remembered);
        Real gain = 0.0, terms = 0.0;
        for (const uint32_t input : program_.inputs) {
            gain = max(gain, abs(adjoints()[input]));
            terms += abs(adjoints()[input] * values_[input]);
        }
        limited_ |= limiting() &&
                    any(gain > high_gain && change > settled * abs(result()) + rounding * terms + negligible);
    }

    /// Whether Newton has leapt over a piece of the function, and now leaps back. Left alone it would swing
    /// between the flat ends of an amplifier for ever, so the caller takes its tangent halfway.
    Mask swings(const Instruction& op, const Real& piece) {
        if constexpr (!Linearising) return piece < -std::numeric_limits<double>::infinity();
        const Real before = last(op, 0), leap = piece - before, last_leap = last(op, 1);
        const Mask back = leap * last_leap < 0.0 &&
                          min(abs(leap), abs(last_leap)) > (limiting() ? 1.5 : stampede::infinity);
        limited_ |= any(back);
        select(back, before + 0.5 * leap, piece).store(memory(op, 0));
        select(back, 0.0, leap).store(memory(op, 1));
        return back;
    }

    /// The same for the pieces between comparisons. If several have changed and now change back, only the one
    /// that Newton's step meets first may. Each remembers a level whose sign is its outcome, and whether that
    /// has just changed. True if any is held, so that the program must run again.
    bool hold_comparisons() {
        constexpr double same_place = 1e-9; // as a share of the step
        const auto changes = [&](const Instruction& op) {
            const Mask now = operand(op, 0) > 0.0, before = last(op, 0) > 0.0;
            return (now && !before) || (before && !now);
        };
        const auto met_at = [&](const Instruction& op) {
            return last(op, 0) / (last(op, 0) - operand(op, 0));
        };
        Real first = 1.0, swinging = 0.0;
        for (const uint32_t position : program_.seamless) {
            const Instruction& op = program_.instructions[position];
            first = select(changes(op), min(first, met_at(op)), first);
            if (limiting()) swinging += select(changes(op), last(op, 1), 0.0);
        }
        for (const uint32_t position : program_.seamless) {
            const Instruction& op = program_.instructions[position];
            const Mask changed = changes(op),
                       held = changed && swinging > 1.5 && met_at(op) > first + same_place;
            select(held, last(op, 0), operand(op, 0)).store(memory(op, 0));
            select(changed && !held, 1.0, 0.0).store(memory(op, 1));
            holding_ |= any(held);
        }
        limited_ |= holding_;
        return holding_;
    }

    [[nodiscard]] bool limiting() const { return (batch_.flags & STAMPEDE_LIMIT) != 0; }
    double* memory(const Instruction& op, uint32_t k) {
        return item(batch_.memory, program_.memory_count, op.memory + k);
    }
    Real last(const Instruction& op, uint32_t k) {
        return (batch_.flags & STAMPEDE_START) != 0 ? Real(0.0) : Real::load(memory(op, k));
    }

    // Derivatives and results.

    /// Notes the derivative of `value` by each operand.
    template <class... Slopes>
    Real sloped([[maybe_unused]] const Instruction& op, const Real& value,
                [[maybe_unused]] const Slopes&... slopes) {
        if constexpr (Linearising) {
            Real* next = partials() + op.first;
            ((*next++ = slopes), ...);
        }
        return value;
    }

    void differentiate() {
        Real* adjoint = adjoints();
        for (std::size_t k = 0; k + 1 < register_count_; ++k) adjoint[k] = 0.0;
        adjoint[register_count_ - 1] = 1.0;
        for (std::size_t k = program_.instructions.size(); k-- > 0;) {
            const Instruction& op = program_.instructions[k];
            const Real by_result = adjoint[program_.unknown_count + k];
            const Mask unused = equal(by_result, 0.0); // an overflow in an untaken branch must not spread
            for (uint32_t n = op.first; n < op.first + op.count; ++n)
                adjoint[program_.operands[n]] += select(unused, 0.0, by_result * partials()[n]);
        }
    }

    void write_slopes() {
        const std::size_t rows = program_.from >= 0 && program_.to >= 0 ? 2 : 1;
        double* out = item(program_.is_charge() ? batch_.c : batch_.g, rows * program_.inputs.size(), 0);
        for (const double sign : {1.0, -1.0}) {
            if ((sign > 0 ? program_.from : program_.to) < 0) continue;
            for (const uint32_t input : program_.inputs) {
                (sign * adjoints()[input]).store(out);
                out += N;
            }
        }
    }

    void write_flow(const Real& flow) {
        for (uint32_t k = 0; k < program_.unknown_count; ++k) {
            Real(0.0).store(item(batch_.j, program_.unknown_count, k));
            Real(0.0).store(item(batch_.q, program_.unknown_count, k));
        }
        double* rows = program_.is_charge() ? batch_.q : batch_.j;
        if (program_.from >= 0) flow.store(item(rows, program_.unknown_count, program_.from));
        if (program_.to >= 0) (-flow).store(item(rows, program_.unknown_count, program_.to));
    }

    template <class Number>
    Number* item(Number* array, std::size_t count, std::size_t k) const {
        return array + (block_ * count + k) * N;
    }
    [[nodiscard]] const Real& operand(const Instruction& op, std::size_t k) const {
        return values_[program_.operands[op.first + k]];
    }
    [[nodiscard]] Real mode(const Instruction& op) const {
        return Real::load(item(batch_.modes, program_.guard_count(), op.mode));
    }
    /// The derivative of the result by each register.
    Real* adjoints() { return values_ + register_count_; }
    /// The derivative of an instruction by each entry of Program::operands.
    Real* partials() { return values_ + 2 * register_count_; }

    const Program& program_;
    const stampede_batch& batch_;
    std::size_t block_, register_count_;
    Real* values_;
    bool limited_ = false, holding_ = false;
};

} // namespace behavioural
