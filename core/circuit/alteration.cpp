#include "circuit/alteration.hpp"

#include <tuple>

namespace stampede::core {

bool Renewer::has_same_shape(std::uint32_t device) const {
    const Network::Start &start = network_.starts[device], &end = network_.starts[device + 1];
    const auto same = [](const auto& before, const auto& after, auto shape) {
        return std::ranges::equal(before, after, {}, shape, shape);
    };
    const auto same_element = [&](const Network::Element& before, const Network::Element& after) {
        return network_.kernels[before.kernel] == part_.kernels[after.kernel] &&
               (before.object == nullptr) == (after.object == nullptr) &&
               std::ranges::equal(network_.unknowns_of(before), part_.unknowns_of(after));
    };
    return same(std::span(network_.linear).subspan(start.linear, end.linear - start.linear), part_.linear,
                [](const auto& t) { return std::tuple(t.row, t.column, t.g == 0, t.c == 0); }) &&
           same(std::span(network_.branches).subspan(start.branches, end.branches - start.branches),
                part_.branches, [](const auto& b) { return std::tuple(b.kind, b.from, b.to, b.current); }) &&
           same(items_of(network_.sources, device), part_.sources,
                [](const auto& s) { return std::tuple(s.from, s.to, s.waveform.value == nullptr); }) &&
           same(items_of(network_.output_terms, device), part_.output_terms,
                [](const auto& t) { return std::tuple(t.output, t.reading); }) &&
           std::ranges::equal(items_of(network_.elements, device), part_.elements, same_element) &&
           items_of(network_.objects, device).size() == part_.objects.size();
}

void Renewer::take_constants(Network::Element& element, const Network::Element& built) {
    auto& all = network_.element_constants;
    const std::size_t count = network_.kernels[element.kernel]->constant_count;
    if (!network_.shared_constants) network_.shared_constants = all.size();
    if (element.first_constant < *network_.shared_constants) {
        element.first_constant = all.size();
        all.resize(all.size() + count);
    }
    std::copy_n(part_.constants_of(built), count, all.data() + element.first_constant);
}

bool Renewer::renew(std::uint32_t device, Alteration& alteration) {
    if (!builder_.build(device) || !has_same_shape(device)) return false;
    Network::LinearTerm* term = network_.linear.data() + network_.starts[device].linear;
    for (const Network::LinearTerm& built : part_.linear) {
        if (built.g != term->g || built.c != term->c) alteration.linear.push_back({*term, built});
        *term++ = built;
    }
    const Network::Element* built = part_.elements.data();
    for (Network::Element& element : items_of(network_.elements, device)) {
        alteration.elements.push_back(static_cast<std::uint32_t>(&element - network_.elements.data()));
        element.object = built->object;
        take_constants(element, *built++);
    }
    const Network::OutputTerm* added = part_.output_terms.data();
    for (Network::OutputTerm& output : items_of(network_.output_terms, device))
        output.weight = added++->weight;
    std::ranges::copy(part_.sources, items_of(network_.sources, device).begin());
    std::ranges::move(part_.objects, items_of(network_.objects, device).begin());
    return true;
}

} // namespace stampede::core
