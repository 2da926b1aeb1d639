#include "equations/projector.hpp"

#include "circuit/topology/graph.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

Components join_by_capacitance(const Assembly& assembly) {
    Components joined(assembly.size());
    for (std::uint32_t row = 0; row < assembly.size(); ++row)
        for (std::uint32_t k = assembly.columns.starts[row]; k < assembly.columns.starts[row + 1]; ++k)
            if (const std::uint32_t column = assembly.columns.items[k];
                column < assembly.size() && assembly.tangent[k].c != 0)
                joined.join(static_cast<std::int32_t>(row), static_cast<std::int32_t>(column));
    return joined;
}

} // namespace

Projector::Projector(const Assembly& assembly) {
    Components joined = join_by_capacitance(assembly);
    const auto all_groups = Lists<std::uint32_t>::gather(assembly.size(), [&](auto add) {
        for (std::uint32_t row = 0; row < assembly.size(); ++row)
            add(joined.of(static_cast<std::int32_t>(row)), row);
    });
    const bool path_dependent = std::any_of(assembly.batches.begin(), assembly.batches.end(),
                                            [](const Batch& batch) { return batch.kernel.state_count > 0; });

    std::vector<double> sums(assembly.x.size());
    const auto for_each_entry = [&](std::span<const std::uint32_t> rows, auto visit) {
        for (const std::uint32_t row : rows)
            for (std::uint32_t k = assembly.columns.starts[row]; k < assembly.columns.starts[row + 1]; ++k)
                if (assembly.columns.items[k] != assembly.one())
                    visit(sums[assembly.columns.items[k]], assembly.tangent[k].c);
    };
    for (std::size_t leader = 0; leader < all_groups.size(); ++leader) {
        const auto rows = all_groups[leader];
        double largest = 0, left_over = 0;
        for_each_entry(rows, [&](double& sum, double c) {
            sum += c;
            largest = std::max(largest, std::abs(c));
        });
        for_each_entry(rows, [&](double& sum, double /*c*/) {
            left_over = std::max(left_over, std::abs(sum));
            sum = 0;
        });
        // A nonlinear capacitance that is zero now may not stay so; the plain rule is then the safe one.
        const bool may_gain_charge = std::any_of(rows.begin(), rows.end(), [&](std::uint32_t row) {
            return assembly.has_element_charge(row) &&
                   (path_dependent || assembly.tangent[assembly.diagonal[row]].c == 0);
        });
        if (rows.empty() || may_gain_charge || left_over > 1e-14 * largest) continue;
        groups_.items.insert(groups_.items.end(), rows.begin(), rows.end());
        groups_.end_list();
    }
}

void Projector::remove(double* v) const {
    for (std::size_t group = 0; group < groups_.size(); ++group) {
        const auto rows = groups_[group];
        double sum = 0;
        for (const std::uint32_t row : rows) sum += v[row];
        for (const std::uint32_t row : rows) v[row] -= sum / static_cast<double>(rows.size());
    }
}

} // namespace stampede::core
