#include <stampede/partitioner.hpp>

#include <metis.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <numeric>

namespace {
using namespace stampede;

using Neighbours = std::vector<std::vector<uint32_t>>;

/// The pattern made symmetric, without its diagonal.
Neighbours neighbours_in(const Pattern& pattern) {
    Neighbours neighbours(pattern.rows());
    for (uint32_t row = 0; row < pattern.rows(); ++row)
        for (const uint32_t column : pattern[row]) {
            if (column == row) continue;
            neighbours[row].push_back(column);
            const Indices mirrored = pattern[column];
            if (!std::binary_search(mirrored.begin(), mirrored.end(), row)) neighbours[column].push_back(row);
        }
    return neighbours;
}

/// For each of the unknowns, which rise: 0 or 1 for a side, or 2 for the separator between the sides.
std::vector<idx_t> bisect(const Neighbours& neighbours, Indices unknowns) {
    std::vector<idx_t> starts{0}, adjacent, sides(unknowns.size());
    for (const uint32_t unknown : unknowns) {
        for (const uint32_t other : neighbours[unknown]) {
            const auto found = std::lower_bound(unknowns.begin(), unknowns.end(), other);
            if (found != unknowns.end() && *found == other)
                adjacent.push_back(static_cast<idx_t>(found - unknowns.begin()));
        }
        starts.push_back(static_cast<idx_t>(adjacent.size()));
    }
    if (adjacent.empty()) return sides;

    // METIS seeds and draws from one generator for the whole process, so calls at once would not repeat.
    static std::mutex turn;
    const std::lock_guard lock(turn);
    auto count = static_cast<idx_t>(unknowns.size());
    idx_t separator_size = 0;
    if (METIS_ComputeVertexSeparator(&count, starts.data(), adjacent.data(), nullptr, nullptr,
                                     &separator_size, sides.data()) != METIS_OK)
        throw std::runtime_error("METIS could not partition the circuit's graph");
    return sides;
}

class Graph final : public IPartitioner {
public:
    static constexpr About about{
        "graph",
        "Finds parts for a solver in the circuit's graph, by nested dissection with METIS.\n"
        "A few unknowns that separate the rest into halves become the parent of both, and each half is "
        "cut in the same way. Subcircuits play no role."};

    void partition(const System& system, Partition& partition) override {
        if (partition.purpose != STAMPEDE_BY_STRUCTURE)
            throw Refusal("it serves solvers; for a multirate method, use 'activity' or 'hierarchy'");
        std::vector<uint32_t> all(system.size());
        std::iota(all.begin(), all.end(), 0);
        dissect(neighbours_in(system.pattern()), all, 0, leaves_, partition);
    }

private:
    /// The unknowns are in `part`; all but a separator move to new parts below it.
    void dissect(const Neighbours& neighbours, Indices unknowns, uint32_t part, int leaves,
                 Partition& partition) const {
        if (leaves < 2 || std::ssize(unknowns) < smallest_) return;
        const std::vector<idx_t> sides = bisect(neighbours, unknowns);
        std::array<std::vector<uint32_t>, 3> groups;
        for (std::size_t k = 0; k < unknowns.size(); ++k) groups[sides[k]].push_back(unknowns[k]);
        if (groups[0].empty() || groups[1].empty()) return;

        for (const int side : {0, 1}) {
            const uint32_t child = partition.part_count++;
            partition.parents[child] = part;
            for (const uint32_t unknown : groups[side]) partition.parts[unknown] = child;
            dissect(neighbours, groups[side], child, (leaves + side) / 2, partition);
        }
    }

    Parameter<int> leaves_ = integer("parts", 16, "how many parts without children to aim for").at_least(1);
    // At 4 or more, there are never more parts than unknowns.
    Parameter<int> smallest_ = integer("smallest", 16, "a part with fewer unknowns is not cut").at_least(4);
};

} // namespace

STAMPEDE_PLUGIN(Graph)
