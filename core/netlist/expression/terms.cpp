#include "netlist/expression/terms.hpp"

#include "netlist/expression/built_in.hpp"

#include <stampede/draft/devices/expression.hpp>

#include <algorithm>
#include <bit>

namespace stampede::core::netlist {
namespace {

bool is(Operand operand, double number) {
    return operand.is_known() && operand.number == number;
}

} // namespace

Operand Terms::apply(std::uint32_t operation, std::span<const Operand> operands) {
    std::array<Operand, 3> all{};
    std::copy(operands.begin(), operands.end(), all.begin());
    const auto [a, b, c] = all;
    if (a.is_known() && operation >= op_real_part) return {operation == op_imaginary_part ? 0 : a.number};
    if (a.is_known() && b.is_known() && c.is_known() && operation != STAMPEDE_OP_IDT)
        return {operation == STAMPEDE_OP_DDT
                    ? 0
                    : evaluate({.operation = operation}, a.number, b.number, c.number).value};

    // Asking again whether a comparison holds would give the device a second threshold to watch.
    const bool asks_again = (operation == STAMPEDE_OP_GREATER && is(b, 0.5)) ||
                            (operation == STAMPEDE_OP_SELECT && is(b, 1) && is(c, 0));
    if (asks_again && is_truth_value(a)) return a;

    stampede_term term{.operation = operation};
    for (std::size_t i = 0; i < operands.size(); ++i) term.operands[i] = position(operands[i]);
    const Operand result = add(term);
    truth_values_[result.term] = operation == STAMPEDE_OP_GREATER || operation == STAMPEDE_OP_EQUAL ||
                                 (operation == STAMPEDE_OP_SELECT && is_truth_value(b) && is_truth_value(c));
    return result;
}

Operand Terms::input(std::uint32_t operation, std::string_view name) {
    return add({.operation = operation}, name);
}

Operand Terms::table(Operand input, const std::vector<double>& points) {
    if (!input.is_known())
        return add({.operation = STAMPEDE_OP_TABLE, .operands = {position(input)}}, {}, points);
    return {look_up(points.data(), points.size() / 2, input.number).value};
}

std::span<stampede_term> Terms::finish(Operand result) {
    const std::uint32_t last = position(result);
    std::vector<bool> needed(last + 1);
    needed[last] = true;
    for (std::uint32_t i = last + 1; i-- > 0;)
        for (int k = 0; needed[i] && k < operand_count(terms_[i].operation); ++k)
            needed[terms_[i].operands[k]] = true;

    std::vector<stampede_term> kept;
    std::vector<std::uint32_t> moved_to(last + 1);
    for (std::uint32_t i = 0; i <= last; ++i) {
        if (!needed[i]) continue;
        moved_to[i] = static_cast<std::uint32_t>(kept.size());
        stampede_term& term = kept.emplace_back(terms_[i]);
        for (std::uint32_t& operand : term.operands) operand = moved_to[operand];
    }
    return arena_.copy(kept);
}

void Terms::clear() {
    terms_.clear();
    truth_values_.clear();
    positions_.clear();
}

Operand Terms::add(const stampede_term& term, std::string_view name, const std::vector<double>& points) {
    Key key{term.operation, std::to_array(term.operands), std::bit_cast<std::uint64_t>(term.number), name,
            points};
    const auto [entry, is_new] = positions_.emplace(std::move(key), terms_.size());
    if (is_new) {
        stampede_term& added = terms_.emplace_back(term);
        added.name = name.empty() ? nullptr : arena_.text(name).data();
        added.points = arena_.copy(points).data();
        added.point_count = static_cast<std::uint32_t>(points.size() / 2);
        truth_values_.push_back(false);
    }
    return {.term = entry->second};
}

std::uint32_t Terms::position(Operand operand) {
    if (operand.is_known()) operand = add({.operation = STAMPEDE_OP_NUMBER, .number = operand.number});
    return static_cast<std::uint32_t>(operand.term);
}

bool Terms::is_truth_value(Operand operand) const {
    return operand.is_known() ? is(operand, 0) || is(operand, 1) : truth_values_[operand.term];
}

} // namespace stampede::core::netlist
