#pragma once

#include <stampede/partitioner.hpp>

#include <algorithm>

namespace stampede::schur {

/// A partition in which every equation reads only its own part, its ancestors and its descendants.
/// No part but the root is empty. The root is part 0, and a part comes after its parent.
class Tree {
public:
    struct Part {
        uint32_t parent = 0;
        uint32_t branch = 0; ///< the child of the root that it is, or descends from
        std::vector<uint32_t> children, unknowns;
        /// The matrix entries between its unknowns and those of itself or an ancestor.
        struct Entry {
            uint32_t row, column, position;
        };
        std::vector<Entry> entries;
    };

    Tree(const Plugin& owner, const System& system, const Partitioner& partitioner);

    const Pattern pattern;
    std::vector<Part> parts;
    std::vector<uint32_t> part_of; ///< by unknown

    /// Calls visit(part) for every part but the root: after its children, or before them. Parts that do not
    /// descend from each other may be visited at once.
    template <class Visit>
    void upwards(Visit visit) const {
        for (const Stage& stage : stages_)
            run(stage, [&](const Task& task) { std::for_each(task.rbegin(), task.rend(), visit); });
    }
    template <class Visit>
    void downwards(Visit visit) const {
        for (auto stage = stages_.rbegin(); stage != stages_.rend(); ++stage)
            run(*stage, [&](const Task& task) { std::for_each(task.begin(), task.end(), visit); });
    }

private:
    using Task = std::vector<uint32_t>; ///< parts, each after its parent
    using Stage = std::vector<Task>;

    template <class Work>
    void run(const Stage& stage, Work work) const {
        if (stage.size() == 1)
            work(stage[0]);
        else
            owner_.parallel_for(static_cast<uint32_t>(stage.size()), [&](uint32_t k) { work(stage[k]); });
    }

    void lift(Indices parents);
    void keep_occupied(Indices parents);
    void schedule();

    const Plugin& owner_;
    std::vector<Stage> stages_;
};

} // namespace stampede::schur
