#include "tree.hpp"

namespace stampede::schur {
namespace {

uint32_t common_ancestor(Indices parents, uint32_t a, uint32_t b) {
    while (a != b) {
        if (a < b) std::swap(a, b);
        a = parents[a];
    }
    return a;
}

bool is_tree(Indices parts, Indices parents) {
    for (uint32_t part = 1; part < parents.size(); ++part)
        if (parents[part] >= part) return false;
    return std::all_of(parts.begin(), parts.end(), [&](uint32_t part) { return part < parents.size(); });
}

} // namespace

Tree::Tree(const Plugin& owner, const System& system, const Partitioner& partitioner)
    : pattern(system.pattern()), part_of(system.size()), owner_(owner) {
    std::vector<uint32_t> room(system.size() + 1);
    Partition answer{sizeof answer, STAMPEDE_BY_STRUCTURE, nullptr, nullptr, part_of.data(), room.data(), 1};
    partitioner.partition(system, answer);
    const Indices parents = Indices(room).first(std::min<std::size_t>(answer.part_count, room.size()));
    if (parents.empty() || !is_tree(part_of, parents))
        throw std::runtime_error(std::string("the parts from '") + partitioner.name() + "' form no tree");

    lift(parents);
    keep_occupied(parents);
    for (uint32_t row = 0, position = 0; row < pattern.rows(); ++row) {
        parts[part_of[row]].unknowns.push_back(row);
        for (const uint32_t column : pattern[row])
            parts[std::max(part_of[row], part_of[column])].entries.push_back({row, column, position++});
    }
    schedule();
}

/// Of two coupled unknowns in unrelated parts, the better connected one goes to the parts' common ancestor.
/// That keeps it related to all it was related to, so one pass is enough.
void Tree::lift(Indices parents) {
    for (uint32_t row = 0; row < pattern.rows(); ++row)
        for (const uint32_t column : pattern[row]) {
            const uint32_t ancestor = common_ancestor(parents, part_of[row], part_of[column]);
            if (ancestor == part_of[row] || ancestor == part_of[column]) continue;
            part_of[pattern[row].size() > pattern[column].size() ? row : column] = ancestor;
        }
}

void Tree::keep_occupied(Indices parents) {
    std::vector<uint32_t> own(parents.size());
    for (const uint32_t part : part_of) ++own[part];
    std::vector<uint32_t> within = own, renumbered(parents.size());
    for (std::size_t part = parents.size() - 1; part > 0; --part) within[parents[part]] += within[part];

    parts.resize(1);
    for (uint32_t part = 1; part < parents.size(); ++part) {
        const uint32_t parent = renumbered[part] = renumbered[parents[part]];
        if (own[part] == 0 || within[part] == part_of.size()) continue;
        const auto number = renumbered[part] = static_cast<uint32_t>(parts.size());
        parts[parent].children.push_back(number);
        parts.push_back({parent, parent == 0 ? number : parts[parent].branch, {}, {}, {}});
    }
    for (uint32_t& part : part_of) part = renumbered[part];
}

/// The first stage packs whole subtrees into tasks. The parts above those follow, a stage for each height.
void Tree::schedule() {
    constexpr std::size_t least_task = 4000; // entries; less does not repay waking a thread
    const uint32_t threads = owner_.host().threads;
    const std::size_t share = threads > 1
                                  ? std::max(least_task, pattern.entries() / (4 * std::size_t{threads}))
                                  : pattern.entries();

    std::vector<std::size_t> weights(parts.size());
    std::vector<uint32_t> heights(parts.size()), tasks(parts.size());
    for (std::size_t part = parts.size() - 1; part > 0; --part) {
        const uint32_t parent = parts[part].parent;
        weights[parent] += weights[part] += parts[part].entries.size();
        if (weights[part] <= share) heights[part] = 0;
        heights[parent] = std::max(heights[parent], heights[part] + 1);
    }

    stages_.resize(heights[0]);
    std::size_t packed = share;
    for (uint32_t part = 1; part < parts.size(); ++part) {
        Stage& stage = stages_[heights[part]];
        const uint32_t parent = parts[part].parent;
        if (heights[part] > 0) {
            stage.push_back({part});
            continue;
        }
        if (heights[parent] == 0) {
            tasks[part] = tasks[parent];
        } else {
            if (packed >= share) {
                stage.emplace_back();
                packed = 0;
            }
            packed += weights[part];
            tasks[part] = static_cast<uint32_t>(stage.size() - 1);
        }
        stage[tasks[part]].push_back(part);
    }
}

} // namespace stampede::schur
