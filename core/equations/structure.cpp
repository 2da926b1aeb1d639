#include "equations/structure.hpp"

#include "circuit/topology/graph.hpp"

namespace stampede::core {

const std::vector<stampede_unknown>& Structure::unknowns() {
    if (!unknowns_.empty()) return unknowns_;
    // A subsystem may be asked before it has a tangent of its own.
    if (parent_ != nullptr) {
        for (const std::uint32_t position : equations_.positions())
            unknowns_.push_back(parent_->unknowns()[position]);
        return unknowns_;
    }
    const Factorizations& factors = equations_.factors;
    for (std::uint32_t k = 0; k < equations_.size(); ++k)
        unknowns_.push_back({equations_.nature(k), STAMPEDE_ALGEBRAIC,
                             equations_.wiring.network.scope(equations_.rows[k]), k});
    for (std::size_t k = 0; k < factors.places.size(); ++k)
        if (equations_.assembly.tangent[factors.places[k]].c != 0)
            unknowns_[factors.pattern.items[k]].kind = STAMPEDE_DIFFERENTIAL;
    for (std::uint32_t k = 0; k < equations_.size(); ++k)
        if (equations_.wiring.index_2[equations_.rows[k]] != 0) unknowns_[k].kind = STAMPEDE_INDEX_2;
    return unknowns_;
}

const Lists<std::uint32_t>& Structure::inputs_by_row() {
    if (inputs_by_row_) return *inputs_by_row_;
    const Assembly& assembly = equations_.assembly;
    inputs_by_row_.emplace();
    for (std::uint32_t row = 0; row < assembly.size(); ++row) {
        for (const std::uint32_t column : assembly.columns[row])
            if (column >= assembly.first_input())
                inputs_by_row_->items.push_back(column - assembly.first_input());
        inputs_by_row_->end_list();
    }
    return *inputs_by_row_;
}

const Lists<std::uint32_t>& Structure::conduction_by_row() {
    if (conduction_) return *conduction_;
    const Factorizations& factors = equations_.factors;
    conduction_.emplace();
    const std::vector<std::uint8_t> conducts = equations_.assembly.conducting_entries();
    for (std::uint32_t row = 0; row < equations_.size(); ++row) {
        for (std::uint32_t k = factors.pattern.starts[row]; k < factors.pattern.starts[row + 1]; ++k)
            if (conducts[factors.places[k]] != 0) conduction_->items.push_back(factors.pattern.items[k]);
        conduction_->end_list();
    }
    return *conduction_;
}

const Projector& Structure::projector() {
    if (!projector_) projector_.emplace(equations_.assembly);
    return *projector_;
}

const Lists<std::uint32_t>& Structure::blocks() {
    if (blocks_) return *blocks_;
    const auto size = static_cast<std::int32_t>(equations_.size());
    Components joined(size);
    for (std::int32_t row = 0; row < size; ++row)
        for (const std::uint32_t column : equations_.factors.pattern[row])
            joined.join(row, static_cast<std::int32_t>(column));
    // A block goes by its lowest row, so that is numbered before the others ask.
    std::vector<std::uint32_t> numbers(size);
    std::uint32_t count = 0;
    for (std::int32_t row = 0; row < size; ++row)
        numbers[row] = joined.of(row) == row ? count++ : numbers[joined.of(row)];
    return blocks_.emplace(Lists<std::uint32_t>::gather(count, [&](auto add) {
        for (std::uint32_t row = 0; row < numbers.size(); ++row) add(numbers[row], row);
    }));
}

} // namespace stampede::core
