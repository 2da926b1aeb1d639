#pragma once

#include <stampede/circuit.hpp>

#include <set>

namespace fault {

/// The branches whose removal leaves some node with no path to ground at DC. Found by Tarjan's search: a
/// branch of the search tree is such a cut if no other branch leads from below it to above it.
class Cuts {
public:
    explicit Cuts(const stampede::Circuit& circuit) : links_(circuit.system().size() + 1) {
        std::size_t number = 0;
        for (const stampede_branch& branch : circuit.branches()) {
            if (!conducts(branch.kind)) continue;
            links_[vertex(branch.from)].push_back({vertex(branch.to), ++number});
            links_[vertex(branch.to)].push_back({vertex(branch.from), number});
        }
        search();
    }

    [[nodiscard]] bool contains(int32_t from, int32_t to) const {
        return cuts_.contains({vertex(from), vertex(to)}) || cuts_.contains({vertex(to), vertex(from)});
    }

private:
    struct Link {
        std::size_t vertex, branch;
    };
    struct Visit {
        Link arrival;
        std::size_t next = 0;
    };

    static std::size_t vertex(int32_t node) { return node < 0 ? 0 : static_cast<std::size_t>(node) + 1; }
    static bool conducts(uint32_t kind) {
        return kind != STAMPEDE_CAPACITIVE && kind != STAMPEDE_CURRENT_SOURCE &&
               kind != STAMPEDE_CONTROLLED_CURRENT;
    }

    void search() {
        std::vector<std::size_t> depth(links_.size());
        std::vector<std::size_t> highest(links_.size()); // the least depth that a vertex's subtree touches
        std::vector<Visit> path{{{0, 0}}};
        depth[0] = highest[0] = 1;
        while (true) {
            Visit& visit = path.back();
            const std::size_t here = visit.arrival.vertex;
            if (visit.next < links_[here].size()) {
                const Link link = links_[here][visit.next++];
                if (link.branch == visit.arrival.branch) continue;
                if (depth[link.vertex] == 0) {
                    path.push_back({link});
                    depth[link.vertex] = highest[link.vertex] = path.size();
                }
                highest[here] = std::min(highest[here], depth[link.vertex]);
                continue;
            }
            path.pop_back();
            if (path.empty()) return;
            const std::size_t parent = path.back().arrival.vertex;
            if (highest[here] > depth[parent]) cuts_.emplace(parent, here);
            highest[parent] = std::min(highest[parent], highest[here]);
        }
    }

    std::vector<std::vector<Link>> links_;
    std::set<std::pair<std::size_t, std::size_t>> cuts_;
};

} // namespace fault
