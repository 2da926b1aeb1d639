#include "assembler.hpp"

#include "continuity.hpp"
#include "pace.hpp"

#include <stampede/draft/devices/waveform.hpp>
#include <stampede/kernel.hpp>

namespace behavioural {
using namespace stampede;

namespace {

/// With a unit capacitance on `integral`: d/dt integral = rate, from an operating point at `initial`.
struct Integration {
    static constexpr int unknowns = 2;
    static constexpr bool bypass = false;
    static constexpr Node<0> integral{};
    static constexpr Node<1> rate{};

    template <class Real>
    struct Constants {
        Real initial;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const double held = s.steady() ? 1 : 0;
        s.current(integral, ground, held * (s.unknown(integral) - c.initial) - (1 - held) * s.unknown(rate));
    }

    static void admittance(const stampede_kernel* kernel, const double* /*constants*/, const void* /*object*/,
                           double /*omega*/, double* out) {
        for (std::size_t k = 0; k < kernel->g_count; ++k) {
            out[2 * k] = kernel->g_entries[k].column == 1 ? -1 : 0;
            out[2 * k + 1] = 0;
        }
    }
};

} // namespace

/// A derivative that is simply added in is a charge, and needs no unknown.
void Assembler::add(const Sum& sum, const Target& target) {
    if (target.from == target.to) return;
    Sum rest = sum, charge;
    for (const auto& [atom, weight] : sum.weights) {
        if (target.quantity != Quantity::current || graph_.atoms()[atom].operation != STAMPEDE_OP_DDT)
            continue;
        charge.add(graph_.atoms()[atom].operands[0], weight);
        rest.weights.erase(atom);
    }
    flows_.push_back({rest, target});
    flows_.push_back({charge, {target.from, target.to, Quantity::charge}});
}

void Assembler::finish() {
    atoms_ = graph_.atoms();
    Sum all;
    for (const Flow& flow : flows_) all.weights.insert(flow.sum.weights.begin(), flow.sum.weights.end());
    const std::vector<bool> needed = needed_by(atoms_, all);
    bool reads_time = false;
    for (uint32_t k = 0; k < atoms_.size(); ++k) {
        if (!needed[k]) continue;
        const uint32_t operation = atoms_[k].operation;
        if (operation == STAMPEDE_OP_DDT || operation == STAMPEDE_OP_IDT) give_unknown(k);
        reads_time |= operation == STAMPEDE_OP_TIME;
    }
    for (const Flow& flow : flows_) stamp(flow);

    const double stop = builder_.abi().transient_stop;
    if (reads_time && stop > 0)
        builder_.source(waveform_of(builder_, Pace(atoms_, stop)), STAMPEDE_GROUND, STAMPEDE_GROUND);
}

void Assembler::give_unknown(uint32_t atom) {
    const Atom old = atoms_[atom];
    const bool is_derivative = old.operation == STAMPEDE_OP_DDT;
    const auto inner_node = [&](const char* name) {
        return builder_.inner_node((name + std::to_string(atom)).c_str());
    };
    const Unknown rate = inner_node("rate");
    builder_.conductance(rate, STAMPEDE_GROUND, 1);
    flows_.push_back(
        {old.operands[0], {STAMPEDE_GROUND, rate, is_derivative ? Quantity::charge : Quantity::current}});

    const Unknown result = is_derivative ? rate : inner_node("integral");
    atoms_[atom] = {.operation = op_unknown, .unknown = result, .reads_unknowns = true, .varies = true};
    if (is_derivative) return;
    builder_.capacitance(result, STAMPEDE_GROUND, 1);
    builder_.initial(result, STAMPEDE_GROUND, old.operands[1].constant, 1);
    builder_.element<Integration>({result, rate}, {old.operands[1].constant});
}

void Assembler::stamp(const Flow& flow) {
    const auto [from, to, quantity] = flow.target;
    if (quantity == Quantity::noise) return stamp_noise(flow.sum, flow.target);
    const bool is_charge = quantity == Quantity::charge;
    Sum nonlinear{flow.sum.constant};
    for (const auto& [atom, weight] : flow.sum.weights) {
        if (atoms_[atom].operation == op_unknown)
            builder_.transfer(from, to, atoms_[atom].unknown, STAMPEDE_GROUND, is_charge ? 0 : weight,
                              is_charge ? weight : 0);
        else
            nonlinear.weights[atom] = weight;
    }
    if (!nonlinear.is_constant())
        stamp_nonlinear(nonlinear, flow.target);
    else if (!is_charge && nonlinear.constant != 0)
        builder_.source({.size = sizeof(stampede_waveform), .dc = nonlinear.constant}, from, to);
}

/// Terms that all have one shape become an element each, and so fill the lanes of a vector.
void Assembler::stamp_nonlinear(const Sum& sum, const Target& target) {
    // Another flow may share a comparison, and jump at it.
    const std::vector<uint32_t> seamless = seamless_comparisons(atoms_, sum);
    for (const uint32_t k : seamless) atoms_[k].operation = op_seamless;
    std::vector<Element> terms;
    for (const auto& part : sum.weights) {
        terms.push_back(compile(atoms_, {terms.empty() ? sum.constant : 0, {part}}, target));
        if (terms.back().program == terms.front().program) continue;
        terms = {compile(atoms_, sum, target)};
        break;
    }
    for (const uint32_t k : seamless) atoms_[k].operation = op_guarded;
    for (const Element& element : terms) stamp(element);
}

/// Noise is asked for at a steady point, where nothing need be frozen.
void Assembler::stamp_noise(const Sum& density, const Target& target) {
    if (density.is_constant()) return builder_.noise("thermal", target.from, target.to, density.constant);
    std::vector<Atom> live = atoms_;
    for (Atom& atom : live) {
        if (atom.operation == op_guarded) atom.operation = op_seamless;
        if (atom.operation == op_held_floor) atom.operation = STAMPEDE_OP_FLOOR;
    }
    stamp(compile(live, density, target));
}

void Assembler::stamp(const Element& element) {
    auto& [program, kernel] = *kernels_.try_emplace(element.program).first;
    if (!kernel) kernel = std::make_unique<Kernel>(program);
    builder_.abi().add_element(&builder_.abi(), &kernel->abi(), element.unknowns.data(),
                               element.constants.data(), nullptr);
}

} // namespace behavioural
