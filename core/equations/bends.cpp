#include "equations/bends.hpp"

#include <algorithm>

namespace stampede::core {
namespace {

Bend bend_of(const stampede_kernel& kernel) {
    if ((kernel.flags & STAMPEDE_GENTLE) != 0) return Bend::gentle;
    return (kernel.flags & STAMPEDE_NO_BYPASS) != 0 ? Bend::sharp : Bend::junction;
}

void make_unique(auto& list) {
    std::sort(list.begin(), list.end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
}

} // namespace

Bends::Bends(const Equations& equations) : by_column(equations.assembly.x.size(), Bend::none) {
    const std::uint32_t size = equations.size();
    for (const Batch& batch : equations.assembly.batches) {
        const stampede_kernel& kernel = batch.kernel;
        const Bend bend = bend_of(kernel);
        reads_time |= (kernel.flags & STAMPEDE_TIME_DEPENDENT) != 0;
        for (const std::int32_t column : batch.unknowns)
            by_column[column] = std::max(by_column[column], bend);
        if (bend == Bend::gentle) continue;

        for (std::size_t member = 0; member < batch.elements.size(); ++member)
            for (const stampede_entry& entry : std::span(kernel.g_entries, kernel.g_count)) {
                const std::uint32_t row = batch.unknowns[batch.at(member, kernel.unknown_count, entry.row)];
                const std::uint32_t column =
                    batch.unknowns[batch.at(member, kernel.unknown_count, entry.column)];
                if (row >= size || equations.nature(row) != STAMPEDE_VOLTAGE ||
                    equations.nature(column) != STAMPEDE_VOLTAGE)
                    continue;
                if (row == column)
                    junction_nodes.push_back(row);
                else if (column >= size)
                    junctions.emplace_back(row, STAMPEDE_NONE);
                else
                    junctions.emplace_back(std::min(row, column), std::max(row, column));
            }
    }
    make_unique(junction_nodes);
    make_unique(junctions);
}

} // namespace stampede::core
