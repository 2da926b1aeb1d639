#include "program.hpp"

#include "features.hpp"

#include <algorithm>
#include <tuple>

namespace behavioural {
using namespace stampede;

namespace {

/// How many numbers an operation remembers from one Newton iteration to the next.
uint32_t memory_needed(uint32_t operation) {
    switch (operation) {
    case op_steep_exp:
    case STAMPEDE_OP_LOG:
    case STAMPEDE_OP_SQRT: return 1;
    case op_clamp:
    case STAMPEDE_OP_TANH:
    case STAMPEDE_OP_ATAN:
    case STAMPEDE_OP_TABLE: return 2;
    default: return 0;
    }
}

/// The atoms that `sum` reaches through operands for which passes(atom, position) holds.
template <class Passes>
std::vector<bool> reached(const std::vector<Atom>& atoms, const Sum& sum, Passes passes) {
    std::vector<bool> marked(atoms.size());
    for (const auto& part : sum.weights) marked[part.first] = true;
    for (std::size_t k = atoms.size(); k-- > 0;)
        for (std::size_t position = 0; marked[k] && position < atoms[k].operands.size(); ++position)
            if (passes(atoms[k], position))
                for (const auto& part : atoms[k].operands[position].weights) marked[part.first] = true;
    return marked;
}

bool passes_slope(const Atom& atom, std::size_t position) {
    return atom.varies && (atom.operation != STAMPEDE_OP_SELECT || position > 0);
}

bool passes_proportion(const Atom& atom, std::size_t position) {
    return atom.operation == STAMPEDE_OP_MULTIPLY ||
           (atom.operation == STAMPEDE_OP_DIVIDE && position == 0) ||
           (atom.operation == STAMPEDE_OP_SELECT && position > 0);
}

/// The atoms to which the sum is proportional, and which nothing bends back: e^u, but not e^u / (1 + e^u).
std::vector<bool> unbounded(const std::vector<Atom>& atoms, const std::vector<bool>& needed) {
    std::vector<bool> result = needed;
    for (std::size_t k = atoms.size(); k-- > 0;)
        for (std::size_t position = 0; needed[k] && position < atoms[k].operands.size(); ++position)
            if (!result[k] || !passes_proportion(atoms[k], position))
                for (const auto& part : atoms[k].operands[position].weights) result[part.first] = false;
    return result;
}

class Compiler {
public:
    explicit Compiler(const std::vector<Atom>& atoms)
        : atoms_(atoms), may_leave_domain_(may_leave_domain(atoms)), registers_(atoms.size()) {}

    Element run(const Sum& sum, const Target& target) {
        program().quantity = target.quantity;
        if (target.from != STAMPEDE_GROUND) program().from = static_cast<int32_t>(slot(target.from));
        if (target.to != STAMPEDE_GROUND) program().to = static_cast<int32_t>(slot(target.to));

        const std::vector<bool> needed = needed_by(atoms_, sum), sloped = reached(atoms_, sum, passes_slope);
        for (std::size_t k = 0; k < atoms_.size(); ++k) {
            if (!needed[k] || atoms_[k].operation != op_unknown) continue;
            registers_[k] = slot(atoms_[k].unknown);
            if (sloped[k] && target.quantity != Quantity::noise) program().inputs.push_back(registers_[k]);
        }
        std::sort(program().inputs.begin(), program().inputs.end());
        program().unknown_count = static_cast<uint32_t>(element_.unknowns.size());

        const std::vector<bool> steep = unbounded(atoms_, needed);
        for (std::size_t k = 0; k < atoms_.size(); ++k)
            if (needed[k] && atoms_[k].operation != op_unknown) registers_[k] = emit(k, steep[k]);
        emit(sum);
        remember_comparisons();
        if (!program().landmarks.empty()) program().memory_count += 1;
        program().constant_count = static_cast<uint32_t>(element_.constants.size());
        return std::move(element_);
    }

private:
    Program& program() { return element_.program; }

    uint32_t slot(Unknown unknown) {
        const auto [entry, is_new] = slots_.emplace(unknown, slots_.size());
        if (is_new) element_.unknowns.push_back(unknown);
        return entry->second;
    }

    uint32_t operand(const Sum& sum) {
        const bool bare = sum.constant == 0 && sum.weights.size() == 1 && sum.weights.begin()->second == 1;
        return bare ? registers_[sum.weights.begin()->first] : emit(sum);
    }

    uint32_t emit(const Sum& sum) {
        std::map<uint32_t, double> by_register;
        for (const auto& [atom, weight] : sum.weights) by_register[registers_[atom]] = weight;
        const Instruction instruction{.operation = op_sum,
                                      .data = static_cast<uint32_t>(element_.constants.size())};
        element_.constants.push_back(sum.constant);
        std::vector<uint32_t> operands;
        for (const auto& [source, weight] : by_register) {
            operands.push_back(source);
            element_.constants.push_back(weight);
        }
        return append(instruction, operands);
    }

    uint32_t emit(std::size_t position, bool steep) {
        const Atom& atom = atoms_[position];
        std::vector<uint32_t> operands;
        for (const Sum& sum : atom.operands)
            operands.push_back(!operands.empty() && sum == atom.operands[0] ? operands[0] : operand(sum));

        Program& out = program();
        const bool limited = atom.operation == STAMPEDE_OP_EXP && steep && atom.reads_unknowns;
        const Instruction instruction{.operation = limited ? op_steep_exp : atom.operation,
                                      .data = static_cast<uint32_t>(out.points.size()),
                                      .point_count = static_cast<uint32_t>(atom.points.size() / 2),
                                      .memory = out.memory_count,
                                      .mode = out.mode_count,
                                      .state = out.state_count,
                                      .cusp = cusp_of(atom)};
        out.points.insert(out.points.end(), atom.points.begin(), atom.points.end());
        out.memory_count += instruction.cusp != no_register ? 2 : memory_needed(instruction.operation);
        if (atom.operation == op_guarded || atom.operation == op_held_floor) out.mode_count += 1;
        if (atom.operation == op_held_floor) out.state_count += 2;
        if (out.quantity == Quantity::noise) return append(instruction, operands);

        for (const Landmark& landmark : landmarks_of(atom, operands, steep))
            out.landmarks.push_back(landmark);
        const auto next = static_cast<uint32_t>(out.instructions.size());
        if (may_leave_domain_[position]) out.alarms.push_back(next);
        if (atom.operation == op_seamless) out.seamless.push_back(next);
        return append(instruction, operands);
    }

    uint32_t cusp_of(const Atom& atom) {
        if (atom.operation != STAMPEDE_OP_SQRT && atom.operation != STAMPEDE_OP_POWER) return no_register;
        const Sum& base = atom.operands[0];
        if (base.constant != 0 || base.weights.size() != 1) return no_register;
        const uint32_t inner = base.weights.begin()->first;
        if (atoms_[inner].operation != STAMPEDE_OP_ABS) return no_register;
        return program().operands[program().instructions[registers_[inner] - program().unknown_count].first];
    }

    /// Newton can leap over the piece between two comparisons. One alone has no such piece.
    void remember_comparisons() {
        Program& out = program();
        if (out.seamless.size() == 1) out.seamless.clear();
        for (const uint32_t position : out.seamless) {
            out.instructions[position].memory = out.memory_count;
            out.memory_count += 2;
        }
    }

    uint32_t append(Instruction instruction, const std::vector<uint32_t>& operands) {
        Program& out = program();
        instruction.first = static_cast<uint32_t>(out.operands.size());
        instruction.count = static_cast<uint32_t>(operands.size());
        out.operands.insert(out.operands.end(), operands.begin(), operands.end());
        out.instructions.push_back(instruction);
        return out.unknown_count + static_cast<uint32_t>(out.instructions.size()) - 1;
    }

    const std::vector<Atom>& atoms_;
    std::vector<bool> may_leave_domain_;
    std::vector<uint32_t> registers_;
    std::map<Unknown, uint32_t> slots_;
    Element element_;
};

} // namespace

bool Program::operator<(const Program& other) const {
    const auto key = [](const Program& p) {
        return std::tie(p.unknown_count, p.from, p.to, p.quantity, p.instructions, p.operands, p.inputs,
                        p.points, p.landmarks, p.alarms);
    };
    return key(*this) < key(other);
}

Element compile(const std::vector<Atom>& atoms, const Sum& sum, const Target& target) {
    return Compiler(atoms).run(sum, target);
}

} // namespace behavioural
