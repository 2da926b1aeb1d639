#include "equations/wiring.hpp"

#include "circuit/guard_roles.hpp"
#include "circuit/signals.hpp"

#include <algorithm>
#include <utility>

namespace stampede::core {

KernelRows::KernelRows(const stampede_kernel& kernel) {
    const bool unforeseeable = (kernel.flags & STAMPEDE_TIME_DEPENDENT) != 0 || has_modes(kernel);
    j.assign(kernel.unknown_count, 0);
    q.assign(kernel.unknown_count, 0);
    for (const auto& entry : std::span(kernel.g_entries, kernel.g_count)) j[entry.row] = 1;
    for (const auto& entry : std::span(kernel.c_entries, kernel.c_count)) q[entry.row] = 1;
    if (!unforeseeable) return;
    std::fill(j.begin(), j.end(), 1);
    std::fill(q.begin(), q.end(), 1);
}

Wiring::Wiring(const Network& built, std::vector<std::uint8_t> of_index_2, Reduction reduction)
    : network(built), index_2(std::move(of_index_2)) {
    const auto count = static_cast<std::uint32_t>(network.unknowns.size());
    index_2.resize(count);
    for (const auto* kernel : network.kernels) kernel_rows.emplace_back(*kernel);

    linear = Lists<Term>::gather(count, [&](auto add) {
        for (const auto& term : network.linear)
            add(term.row, {static_cast<std::uint32_t>(term.column), term.g, term.c});
        for (std::uint32_t k = 0; k < network.sources.size(); ++k) {
            const auto& source = network.sources[k];
            if (source.from >= 0)
                add(source.from, {count + k, network.multiplier(source.device, source.from), 0});
            if (source.to >= 0) add(source.to, {count + k, -network.multiplier(source.device, source.to), 0});
        }
    });
    elements = Lists<std::uint32_t>::gather(count, [&](auto add) {
        for (std::uint32_t e = 0; e < network.elements.size(); ++e) {
            const auto unknowns = network.unknowns_of(network.elements[e]);
            const KernelRows& rows = kernel_rows[network.elements[e].kernel];
            for (std::size_t k = 0; k < unknowns.size(); ++k)
                if (unknowns[k] >= 0 && (rows.j[k] | rows.q[k]) != 0) add(unknowns[k], e);
        }
    });
    for (std::uint32_t k = 0; k < network.sources.size(); ++k)
        if (network.sources[k].from < 0 && network.sources[k].to < 0) loose_sources.push_back(k);

    if (reduction != Reduction::none) find_held_nodes(reduction);
    std::vector<std::uint8_t> removed(count);
    for (const Held& holder : held) removed[holder.node] = removed[holder.current] = 1;
    for (std::uint32_t k = 0; k < count; ++k)
        if (removed[k] == 0) free.push_back(k);
    numbering.assign(count + network.sources.size(), unnumbered);
    loosen_unread_sources();
}

// No equation is left to tell of a held node that only other held nodes read, yet steps must follow it.
void Wiring::loosen_unread_sources() {
    std::vector<std::uint8_t> read(numbering.size());
    for (const std::uint32_t row : free) {
        for (const Term& term : linear[row]) read[term.column] = 1;
        for (const std::uint32_t element : elements[row])
            for (const std::int32_t unknown : network.unknowns_of(network.elements[element]))
                if (unknown >= 0) read[unknown] = 1;
    }
    for (const Held& holder : held)
        if (read[holder.node] == 0) loose_sources.push_back(holder.source);
}

bool Wiring::feeds_junction(std::uint32_t node) const {
    const auto is_inner_junction = [&](const Term& term) {
        return term.column < network.unknowns.size() && network.unknowns[term.column].device >= 0 &&
               has_junction_charge(term.column);
    };
    return has_junction_charge(node) || std::ranges::any_of(linear[node], is_inner_junction);
}

bool Wiring::has_junction_charge(std::uint32_t node) const {
    return std::ranges::any_of(elements[node], [&](std::uint32_t number) {
        const Network::Element& element = network.elements[number];
        if ((network.kernels[element.kernel]->flags & STAMPEDE_GENTLE) != 0) return false;
        const stampede_kernel& kernel = *network.kernels[element.kernel];
        return std::ranges::any_of(
            std::span(kernel.c_entries, kernel.c_count), [&](const stampede_entry& entry) {
                return network.unknowns_of(element)[entry.row] == static_cast<std::int32_t>(node);
            });
    });
}

// A current whose equation is g v + s w(t) = 0, and which appears in the row of v and nowhere else.
void Wiring::find_held_nodes(Reduction reduction) {
    const std::size_t count = network.unknowns.size();
    std::vector<std::uint32_t> readers(count);
    for (const auto& term : network.linear) ++readers[term.column];
    for (const std::int32_t unknown : network.element_unknowns)
        if (unknown >= 0) readers[unknown] += 2;
    if (!network.circuit->saved.empty()) {
        const Signals saved = saved_signals(network);
        for (const Probe& probe : saved.probes)
            if (probe.quantity == STAMPEDE_CURRENT) readers[probe.plus] += 2;
        for (const Output& output : saved.outputs)
            for (const Output::Flow& flow : output.flows) readers[flow.current] += 2;
    }

    std::vector<std::uint8_t> taken(count);
    for (std::uint32_t current = 0; current < count; ++current) {
        const auto terms = linear[current];
        if (network.unknowns[current].nature != STAMPEDE_CURRENT || readers[current] != 1 ||
            terms.size() != 2)
            continue;
        const std::uint32_t node = terms[0].column;
        if (node >= count || terms[1].column < count || terms[0].c != 0 || taken[node] != 0 ||
            network.unknowns[node].nature != STAMPEDE_VOLTAGE)
            continue;
        const auto row = linear[node];
        const auto use =
            std::find_if(row.begin(), row.end(), [&](const Term& term) { return term.column == current; });
        if (use == row.end() || use->c != 0) continue;
        const auto is_floating = [&](const Term& term) { return term.c != 0 && term.column != node; };
        if (reduction == Reduction::recoverable && network.circuit->saved.empty() &&
            (feeds_junction(node) || (index_2[current] == 0 && std::ranges::any_of(row, is_floating))))
            continue;
        taken[node] = 1;
        held.push_back({node, current, static_cast<std::uint32_t>(terms[1].column - count),
                        -terms[1].g / terms[0].g, use->g});
    }
    std::sort(held.begin(), held.end(), [](const Held& a, const Held& b) { return a.node < b.node; });
}

void Wiring::alter(const Alteration& alteration) {
    for (const Alteration::Linear& change : alteration.linear) {
        const Network::LinearTerm& before = change.before;
        Term& term = *std::ranges::find_if(linear[before.row], [&](const Term& other) {
            return std::cmp_equal(other.column, before.column) && other.g == before.g && other.c == before.c;
        });
        term.g = change.after.g;
        term.c = change.after.c;
    }
}

const Wiring::Held* Wiring::holder_of(std::uint32_t node) const {
    const auto found =
        std::partition_point(held.begin(), held.end(), [&](const Held& h) { return h.node < node; });
    return found != held.end() && found->node == node ? &*found : nullptr;
}

} // namespace stampede::core
