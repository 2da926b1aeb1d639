// Whether two expressions are the same is tried at a few arbitrary points. That settles it for arithmetic.
// Any other function may be flat around those points and not elsewhere, so unless its arguments are constant
// it is replaced by one that is flat nowhere: what agrees then agrees whatever the function is.
#include "continuity.hpp"

#include "tame.hpp"

namespace behavioural {
using namespace stampede;

namespace {

constexpr std::size_t point_count = 4;
/// Numbers that differ by this share of their terms differ by rounding.
constexpr double rounding = 1e-12;
/// Each comparison takes a pass over all atoms. Beyond this product, about a second, they keep their modes.
constexpr std::size_t most_work = 4'000'000;

/// A value at each of the points.
using Values = std::array<double, point_count>;

bool are_close(double a, double b) {
    return std::isfinite(a - b) && std::abs(a - b) <= rounding * std::max(std::abs(a), std::abs(b));
}

bool is_constant(const Values& values) {
    return std::all_of(values.begin(), values.end(), [&](double one) { return are_close(one, values[0]); });
}

/// A function that is unlike any other, since its phases are irrational, and that tells its arguments apart
/// at any scale. It lies between 1 and 3.
double stand_in(double name, std::size_t point, double a = 0, double b = 0, double c = 0) {
    const double phase =
        std::sqrt(2.0) * name * name + std::sqrt(3.0 + name) * static_cast<double>(point + 1);
    const auto turn = [](double x) {
        return x == 0 ? 0 : std::log(std::abs(x)) + std::copysign(std::sqrt(11.0), x);
    };
    return 2 + std::sin(phase + turn(a) + std::sqrt(5.0) * turn(b) + std::sqrt(7.0) * turn(c));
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
                values_[k].fill(holds ? 1 : 0);
            else if (needed[k])
                values_[k] = k == last ? of(solved) : of_atom(k);
        }
    }

    [[nodiscard]] Values of(const Sum& sum) const {
        Values result{};
        for (std::size_t point = 0; point < point_count; ++point) {
            double total = sum.constant, terms = std::abs(total);
            for (const auto& [atom, weight] : sum.weights) {
                total += weight * values_[atom][point];
                terms += std::abs(weight * values_[atom][point]);
            }
            result[point] = std::isfinite(terms) && std::abs(total) <= rounding * terms ? 0 : total;
        }
        return result;
    }

private:
    [[nodiscard]] Values of_atom(uint32_t k) const {
        const Atom& atom = atoms_[k];
        std::array<Values, 3> operands{};
        for (std::size_t n = 0; n < atom.operands.size(); ++n) operands[n] = of(atom.operands[n]);
        const auto& [a, b, c] = operands;
        const bool constant =
            !atom.operands.empty() && std::all_of(operands.begin(), operands.end(), is_constant);
        // Atoms of one operation are one function, but for those that have more to them than their operands.
        const bool unique = atom.operands.empty() || atom.operation == STAMPEDE_OP_TABLE || constant;
        const double name = unique ? double{op_steep_exp} + 1 + k : atom.operation;

        Values result{};
        for (std::size_t p = 0; p < point_count; ++p) {
            if (atom.operation == STAMPEDE_OP_MULTIPLY)
                result[p] = a[p] * b[p];
            else if (atom.operation == STAMPEDE_OP_DIVIDE)
                result[p] = a[p] / b[p];
            else if (atom.operation == STAMPEDE_OP_SELECT)
                result[p] = chosen(a, p, b[p], c[p]);
            else if (atom.operation == STAMPEDE_OP_POWER && a[p] == 0 && b[p] <= 0)
                result[p] = infinity;
            else if (constant && !may_jump(atom.operation, a[p], b[p]))
                result[p] = exact(atom, a[p], b[p], c[p]);
            else
                result[p] = stand_in(name, p, a[p], b[p], c[p]);
        }
        return result;
    }

    static double chosen(const Values& condition, std::size_t point, double yes, double no) {
        if (is_constant(condition)) return condition[point] != 0 ? yes : no;
        return no + stand_in(STAMPEDE_OP_SELECT, point, condition[point]) * (yes - no);
    }

    /// Whether the value just beside the threshold may be another.
    static bool may_jump(uint32_t operation, double a, double b) {
        switch (operation) {
        case op_guarded:
        case STAMPEDE_OP_ATAN2: return a == 0;
        case STAMPEDE_OP_GREATER:
        case STAMPEDE_OP_EQUAL: return are_close(a, b);
        case op_held_floor:
        case STAMPEDE_OP_FLOOR: return are_close(a, std::round(a));
        default: return false;
        }
    }

    static double exact(const Atom& atom, double a, double b, double c) {
        if (atom.operation == STAMPEDE_OP_TABLE)
            return look_up(atom.points.data(), atom.points.size() / 2, a).value;
        return tame(atom.operation, a, b, c).value;
    }

    const std::vector<Atom>& atoms_;
    std::vector<Values> values_;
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
        const Values one = OnThreshold(atoms, needed, k, true).of(sum);
        const Values other = OnThreshold(atoms, needed, k, false).of(sum);
        return !std::equal(one.begin(), one.end(), other.begin(), are_close);
    });
    return found;
}

} // namespace behavioural
