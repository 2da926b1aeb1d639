#include "equations/bends.hpp"

#include <algorithm>

namespace stampede::core {
namespace {

Bend bend_of(const stampede_kernel& kernel) {
    if ((kernel.flags & STAMPEDE_GENTLE) != 0) return Bend::gentle;
    return (kernel.flags & STAMPEDE_NO_BYPASS) != 0 ? Bend::sharp : Bend::junction;
}

} // namespace

Bends::Bends(const Equations& equations) : by_column(equations.assembly.x.size(), Bend::none) {
    const std::uint32_t size = equations.size();
    std::vector<std::pair<std::uint32_t, std::uint32_t>> terms; // node and output
    for (const Batch& batch : equations.assembly.batches) {
        const stampede_kernel& kernel = batch.kernel;
        const Bend bend = bend_of(kernel);
        reads_time |= (kernel.flags & STAMPEDE_TIME_DEPENDENT) != 0;
        for (const std::int32_t column : batch.unknowns)
            by_column[column] = std::max(by_column[column], bend);
        if (bend == Bend::gentle) continue;

        for (std::size_t member = 0; member < batch.elements.size(); ++member)
            for (std::size_t k = 0; k < kernel.g_count; ++k) {
                const stampede_entry& entry = kernel.g_entries[k];
                const std::uint32_t row = batch.unknowns[batch.at(member, kernel.unknown_count, entry.row)];
                const std::uint32_t column =
                    batch.unknowns[batch.at(member, kernel.unknown_count, entry.column)];
                if (row >= size || equations.nature(row) != STAMPEDE_VOLTAGE ||
                    equations.nature(column) != STAMPEDE_VOLTAGE)
                    continue;
                if (row == column)
                    terms.emplace_back(row, batch.g_at + batch.at(member, kernel.g_count, k));
                else if (column >= size)
                    junctions.emplace_back(row, STAMPEDE_NONE);
                else
                    junctions.emplace_back(std::min(row, column), std::max(row, column));
            }
    }
    std::ranges::sort(terms);
    for (std::size_t k = 0; k < terms.size(); ++k) {
        junction_terms.items.push_back(terms[k].second);
        if (k + 1 < terms.size() && terms[k + 1].first == terms[k].first) continue;
        junction_terms.end_list();
        junction_nodes.push_back(terms[k].first);
    }
    std::ranges::sort(junctions);
    junctions.erase(std::unique(junctions.begin(), junctions.end()), junctions.end());
}

} // namespace stampede::core
