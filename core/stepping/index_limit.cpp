// Passive devices and independent sources give an index of 2 at most. It takes a controlled source whose
// output is differentiated to raise it. Few circuits have one, and the numerical test then needs only what
// feeds it.
#include "stepping/index_limit.hpp"

#include "circuit/topology/index.hpp"
#include "stepping/pencil_index.hpp"
#include "support/text.hpp"

#include <stampede/abi/integrator.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace stampede::core {
namespace {

struct HighIndex {
    int index = 0;
    std::vector<std::uint32_t> devices; ///< the controlled sources that raise it, in the circuit's order
};

/// The part of the equations that some controlled sources follow without delay. It ends at the nodes that a
/// capacitor holds: their voltages are states, and no higher index comes through them than lies behind them.
class Upstream {
public:
    Upstream(const Equations& equations, BranchGraph& graph)
        : equations_(equations), is_state_(equations.size()) {
        for (std::uint32_t k = 0; k < equations.size(); ++k)
            is_state_[k] =
                graph.capacitive.of(static_cast<std::int32_t>(equations.rows[k])) == STAMPEDE_GROUND;
        for (const Edge& edge : graph.voltages)
            for (const std::int32_t end : {edge.from, edge.to})
                if (const auto position = position_of(end)) is_state_[*position] = false;
    }

    /// The index of that part, or 0 if it cannot be found.
    [[nodiscard]] int index(std::span<const Edge> sources) const {
        std::map<std::uint32_t, std::uint32_t> numbers;
        std::vector<std::uint32_t> members;
        const auto take = [&](std::uint32_t unknown) {
            if (numbers.try_emplace(unknown, members.size()).second) members.push_back(unknown);
        };
        for (const Edge& source : sources)
            for (const std::int32_t unknown : {source.from, source.to, source.current})
                if (const auto position = position_of(unknown)) take(*position);
        for (std::size_t next = 0; next < members.size();)
            for_entries(members[next++], [&](std::uint32_t column, const Pair& entry) {
                if (entry.c != 0 || (entry.g != 0 && !is_state_[column])) take(column);
            });

        std::vector<std::vector<PencilEntry>> rows(members.size());
        std::size_t entries = 0;
        for (std::size_t k = 0; k < members.size(); ++k)
            for_entries(members[k], [&](std::uint32_t column, const Pair& entry) {
                if (const auto number = numbers.find(column); number != numbers.end())
                    rows[k].push_back({number->second, entry.c, entry.g});
                ++entries;
            });
        // Enough for any small part, and for a large one less than a few dozen steps cost.
        constexpr std::size_t least_operations = 100'000, operations_per_entry = 5;
        return pencil_index(rows, least_operations + operations_per_entry * entries).index;
    }

private:
    [[nodiscard]] std::optional<std::uint32_t> position_of(std::int32_t unknown) const {
        return unknown < 0 ? std::nullopt : equations_.position_of(unknown);
    }

    template <class Visit>
    void for_entries(std::uint32_t row, Visit visit) const {
        const Factorizations& factors = equations_.factors;
        for (std::uint32_t k = factors.pattern.starts[row]; k < factors.pattern.starts[row + 1]; ++k)
            visit(factors.pattern.items[k], equations_.assembly.tangent[factors.places[k]]);
    }

    const Equations& equations_;
    std::vector<bool> is_state_;
};

/// An ideal op amp, written as a source whose equation leaves its own voltage out, fixes the voltage at its
/// inputs: so capacitors there can close a loop that the graph does not show.
bool ignores_own_voltage(const Equations& equations, const Edge& source) {
    const auto row = source.current < 0 ? std::nullopt : equations.position_of(source.current);
    if (source.kind != STAMPEDE_CONTROLLED_VOLTAGE || !row) return false;
    const Assembly& assembly = equations.assembly;
    for (std::uint32_t k = assembly.columns.starts[*row]; k < assembly.columns.starts[*row + 1]; ++k) {
        if (assembly.columns.items[k] >= equations.size() || assembly.tangent[k].g == 0) continue;
        const auto unknown = static_cast<std::int32_t>(equations.rows[assembly.columns.items[k]]);
        if (unknown == source.from || unknown == source.to) return false;
    }
    return true;
}

std::optional<HighIndex> find_high_index(const Equations& equations) {
    const Network& network = equations.wiring.network;
    BranchGraph graph(network);
    std::vector<Edge> suspects = differentiated_sources(network, graph);
    std::copy_if(graph.voltages.begin(), graph.voltages.end(), std::back_inserter(suspects),
                 [&](const Edge& source) { return ignores_own_voltage(equations, source); });
    if (suspects.empty()) return {};
    const Upstream upstream(equations, graph);
    const int index = upstream.index(suspects);
    if (index < 3) return {};

    // Halving finds one that has this index by itself.
    std::span<const Edge> guilty = suspects;
    while (guilty.size() > 1) {
        const auto front = guilty.first(guilty.size() / 2), back = guilty.subspan(front.size());
        if (upstream.index(front) >= index)
            guilty = front;
        else if (upstream.index(back) >= index)
            guilty = back;
        else
            break;
    }
    std::set<std::uint32_t> devices;
    for (const Edge& source : guilty) devices.insert(source.device);
    return HighIndex{index, {devices.begin(), devices.end()}};
}

void refuse_index_2(const Equations& equations, const Plugin& method) {
    const Network& network = equations.wiring.network;
    const auto is_of_index_2 = [&](std::uint32_t unknown) { return equations.wiring.index_2[unknown] != 0; };
    const auto found = std::find_if(equations.rows.begin(), equations.rows.end(), is_of_index_2);
    if (found == equations.rows.end()) return;
    throw InputError(
        place_of(network, static_cast<std::int32_t>(*found)),
        fmt::format("{} has DAE index 2, and the method {} takes index {} at most; choose another",
                    network.name(*found), method.name(), method.table<stampede_integrator>().max_index));
}

} // namespace

void hold_to_index(const Equations& equations, const Plugin& method) {
    const auto& declared = method.table<stampede_integrator>();
    if (declared.max_index == 1) refuse_index_2(equations, method);
    const auto high = find_high_index(equations);
    if (!high) return;

    const auto& devices = equations.wiring.network.circuit->devices;
    std::vector<std::string> names;
    for (const std::uint32_t device : high->devices) names.push_back(devices[device].name);
    const Location& where = devices[high->devices.front()].where;
    const std::string finding = fmt::format(
        "the circuit has DAE index {}: it differentiates the output of {}, which is a derivative already",
        high->index, listed(names, 4));
    constexpr const char* cure = "a resistance in series with the capacitor there, or across the inductor, "
                                 "lowers the index";
    if (high->index > static_cast<int>(declared.max_index))
        throw InputError(where, fmt::format("{}. The method {} takes index {} at most; {}", finding,
                                            method.name(), declared.max_index, cure));
    if (equations.context.reporter)
        equations.context.reporter(
            Severity::warning,
            located(where,
                    fmt::format("{}. What follows from that has no error control, and may be far off; {}",
                                finding, cure)));
}

} // namespace stampede::core
