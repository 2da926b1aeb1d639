// Whether two expressions are the same is tried at a few arbitrary points. That settles it for arithmetic.
// Any other function may be flat around those points and not elsewhere, so unless its arguments are constant
// it is replaced by one that is flat nowhere: what agrees then agrees whatever the function is.
#include "continuity.hpp"

#include "tame.hpp"

#include <stampede/draft/devices/waveform.hpp>

namespace behavioural {
using namespace stampede;

namespace {

constexpr std::size_t point_count = 4;
/// What one operation may lose of its result: a few last digits.
constexpr double rounding = 1e-15;
/// Each comparison takes two passes over all atoms. Beyond this product they all keep their modes, so that a
/// huge expression is still built in a second or so.
constexpr std::size_t most_work = 4'000'000;

/// A value, and a bound on its rounding error.
struct Number {
    double value = 0, error = 0;

    /// False if either is not finite.
    [[nodiscard]] bool agrees_with(const Number& other) const {
        return std::isfinite(error + other.error) && std::abs(value - other.value) <= error + other.error;
    }
};

using Operands = std::array<Number, 3>;
/// A number at each of the points.
using Numbers = std::array<Number, point_count>;

Number result_of(const Partials& f, const Operands& operands) {
    const auto [a, b, c] = operands;
    return {f.value, rounding * std::abs(f.value) + std::abs(f.by_a) * a.error + std::abs(f.by_b) * b.error +
                         std::abs(f.by_c) * c.error};
}

bool is_constant(const Numbers& numbers) {
    return std::all_of(numbers.begin(), numbers.end(),
                       [&](Number one) { return one.agrees_with(numbers[0]); });
}

/// A function that is unlike that of any other name or point, since its phases are irrational, and that tells
/// its arguments apart at any scale. It lies between 1 and 3.
Number stand_in(double name, std::size_t point, const Operands& operands) {
    double phase = std::fmod(
        std::sqrt(2.0) * name * name + std::sqrt(3.0 + name) * static_cast<double>(point + 1), two_pi);
    double error = 0, weight = 1;
    for (const auto [value, value_error] : operands) {
        weight *= std::cbrt(2.0);
        if (value == 0) continue;
        const double turn = weight * (std::log(std::abs(value)) + std::copysign(std::sqrt(5.0), value));
        phase += turn;
        error += weight * value_error / std::abs(value) + rounding * (std::abs(turn) + two_pi);
    }
    return {2 + std::sin(phase), error};
}

/// Whether the value just beside these operands may be another.
bool may_jump(uint32_t operation, const Number& a, const Number& b) {
    switch (operation) {
    case op_guarded:
    case STAMPEDE_OP_ATAN2: return a.value == 0;
    case STAMPEDE_OP_GREATER:
    case STAMPEDE_OP_EQUAL: return a.agrees_with(b);
    case op_held_floor:
    case STAMPEDE_OP_FLOOR: return a.agrees_with({std::round(a.value)});
    default: return false;
    }
}

/// The atoms' values on the threshold of one comparison, which is given one outcome.
class OnThreshold {
public:
    OnThreshold(const std::vector<Atom>& atoms, const std::vector<bool>& needed, uint32_t comparison,
                bool holds)
        : atoms_(atoms), values_(atoms.size()) {
        // The level's last atom takes the value that makes it 0. None of the others depends on that one.
        const Sum& level = atoms[comparison].operands[0];
        const auto [last, weight] = *level.weights.rbegin();
        Sum solved = (-1 / weight) * level;
        solved.weights.erase(last);
        for (uint32_t k = 0; k < atoms.size(); ++k) {
            if (k == comparison)
                values_[k].fill({holds ? 1.0 : 0.0});
            else if (needed[k])
                values_[k] = k == last ? of(solved) : of_atom(k);
        }
    }

    [[nodiscard]] Numbers of(const Sum& sum) const {
        Numbers result{};
        for (std::size_t point = 0; point < point_count; ++point) {
            Number total{sum.constant, rounding * std::abs(sum.constant)};
            for (const auto& [atom, weight] : sum.weights) {
                const Number term =
                    result_of({weight * values_[atom][point].value, weight}, {values_[atom][point]});
                total = {total.value + term.value, total.error + term.error};
            }
            if (!total.agrees_with({})) result[point] = total;
        }
        return result;
    }

private:
    [[nodiscard]] Numbers of_atom(uint32_t k) const {
        const Atom& atom = atoms_[k];
        const uint32_t operation = atom.operation;
        std::array<Numbers, 3> all{};
        for (std::size_t n = 0; n < atom.operands.size(); ++n) all[n] = of(atom.operands[n]);
        const bool constant = !atom.operands.empty() && std::all_of(all.begin(), all.end(), is_constant);
        // Atoms of one operation are one function, unless there is more to them than their operands' values.
        const bool unique = atom.operands.empty() || operation == STAMPEDE_OP_TABLE || constant;
        const double name = unique ? op_steep_exp + 1 + k : operation;

        Numbers result{};
        for (std::size_t point = 0; point < point_count; ++point) {
            const Operands operands{all[0][point], all[1][point], all[2][point]};
            const auto [a, b, c] = operands;
            const bool is_pole = operation == STAMPEDE_OP_POWER && a.value == 0 && b.value <= 0;
            if (operation == STAMPEDE_OP_MULTIPLY || operation == STAMPEDE_OP_DIVIDE)
                result[point] = result_of(evaluate({.operation = operation}, a.value, b.value), operands);
            else if (operation == STAMPEDE_OP_SELECT)
                result[point] = is_constant(all[0]) ? (a.value != 0 ? b : c) : blend(point, operands);
            else if (is_pole)
                result[point] = {infinity, infinity};
            else if (constant && !may_jump(operation, a, b))
                result[point] = result_of(exactly(atom, a.value, b.value, c.value), operands);
            else
                result[point] = stand_in(name, point, operands);
        }
        return result;
    }

    /// For a choice that may go either way.
    static Number blend(std::size_t point, const Operands& operands) {
        const auto [condition, yes, no] = operands;
        const Number share = stand_in(STAMPEDE_OP_SELECT, point, {condition});
        const double gap = yes.value - no.value;
        return result_of({no.value + share.value * gap, gap, share.value, 1 - share.value}, {share, yes, no});
    }

    static Partials exactly(const Atom& atom, double a, double b, double c) {
        if (atom.operation == STAMPEDE_OP_TABLE)
            return look_up(atom.points.data(), atom.points.size() / 2, a);
        return tame(atom.operation, a, b, c);
    }

    const std::vector<Atom>& atoms_;
    std::vector<Numbers> values_;
};

} // namespace

std::vector<uint32_t> seamless_comparisons(const std::vector<Atom>& atoms, const Sum& sum) {
    const std::vector<bool> needed = needed_by(atoms, sum);
    std::vector<uint32_t> found;
    // One of time alone keeps its mode, and so its restart: that is a source's corner.
    for (uint32_t k = 0; k < atoms.size(); ++k)
        if (needed[k] && atoms[k].operation == op_guarded && atoms[k].reads_unknowns) found.push_back(k);
    if (found.size() * atoms.size() > most_work) return {};
    std::erase_if(found, [&](uint32_t k) {
        const Numbers one = OnThreshold(atoms, needed, k, true).of(sum);
        const Numbers other = OnThreshold(atoms, needed, k, false).of(sum);
        return !std::equal(one.begin(), one.end(), other.begin(),
                           [](Number a, Number b) { return a.agrees_with(b); });
    });
    return found;
}

} // namespace behavioural
