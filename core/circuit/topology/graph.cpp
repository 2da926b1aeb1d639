#include "circuit/topology/graph.hpp"

#include <algorithm>

namespace stampede::core {
namespace {

constexpr std::uint32_t none = UINT32_MAX;

/// Adjacency lists over only the vertices that the edges touch, renumbered from 0 in their order.
struct Adjacency {
    explicit Adjacency(std::span<const Edge> edges) {
        std::vector<std::int32_t> touched;
        for (const Edge& edge : edges) touched.insert(touched.end(), {edge.from, edge.to});
        std::sort(touched.begin(), touched.end());
        touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
        const auto number = [&](std::int32_t vertex) {
            return static_cast<std::uint32_t>(std::lower_bound(touched.begin(), touched.end(), vertex) -
                                              touched.begin());
        };
        starts.assign(touched.size() + 1, 0);
        for (const Edge& edge : edges) {
            ends.push_back({number(edge.from), number(edge.to)});
            for (const std::uint32_t end : ends.back()) ++starts[end];
        }
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        incident.resize(2 * edges.size());
        for (std::uint32_t edge = 0; edge < ends.size(); ++edge)
            for (const std::uint32_t end : ends[edge]) incident[--starts[end]] = edge;
    }

    [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
    [[nodiscard]] std::uint32_t across(std::uint32_t edge, std::uint32_t vertex) const {
        return ends[edge][0] == vertex ? ends[edge][1] : ends[edge][0];
    }

    std::vector<std::array<std::uint32_t, 2>> ends;
    std::vector<std::uint32_t> starts, incident;
};

/// Biconnected components by Hopcroft and Tarjan's depth-first search, without recursion.
class BlockSearch {
public:
    explicit BlockSearch(std::span<const Edge> edges)
        : graph_(edges), depths_(graph_.size(), none), seen_(edges.size()) {}

    std::vector<std::vector<std::uint32_t>> run() && {
        for (std::uint32_t root = 0; root < graph_.size(); ++root) {
            if (depths_[root] == none) enter(root, 0);
            while (!path_.empty()) {
                Visit& visit = path_.back();
                if (visit.next < graph_.starts[visit.vertex + 1])
                    follow(visit, graph_.incident[visit.next++]);
                else
                    leave();
            }
        }
        std::sort(blocks_.begin(), blocks_.end());
        return std::move(blocks_);
    }

private:
    struct Visit {
        std::uint32_t vertex, next;
        std::uint32_t reach; ///< the least depth that an edge from its subtree leads to
        std::size_t first_pending;
    };

    void enter(std::uint32_t vertex, std::size_t first_pending) {
        depths_[vertex] = static_cast<std::uint32_t>(path_.size());
        path_.push_back({vertex, graph_.starts[vertex], depths_[vertex], first_pending});
    }
    void follow(Visit& visit, std::uint32_t edge) {
        if (seen_[edge]) return;
        seen_[edge] = true;
        const std::uint32_t other = graph_.across(edge, visit.vertex);
        if (other == visit.vertex) {
            blocks_.push_back({edge});
            return;
        }
        pending_.push_back(edge);
        if (depths_[other] == none)
            enter(other, pending_.size() - 1);
        else
            visit.reach = std::min(visit.reach, depths_[other]);
    }
    void leave() {
        const Visit done = path_.back();
        path_.pop_back();
        if (path_.empty()) return;
        path_.back().reach = std::min(path_.back().reach, done.reach);
        if (done.reach < depths_[path_.back().vertex]) return;
        if (pending_.size() > done.first_pending + 1) {
            auto& block = blocks_.emplace_back(pending_.begin() + done.first_pending, pending_.end());
            std::sort(block.begin(), block.end());
        }
        pending_.resize(done.first_pending);
    }

    Adjacency graph_;
    std::vector<std::uint32_t> depths_, pending_;
    std::vector<bool> seen_;
    std::vector<Visit> path_;
    std::vector<std::vector<std::uint32_t>> blocks_;
};

} // namespace

std::vector<std::vector<std::uint32_t>> loop_groups(std::span<const Edge> edges) {
    return BlockSearch(edges).run();
}

Forest::Forest(std::span<const Edge> edges) {
    Adjacency graph(edges);
    Components joined(graph.size());
    std::vector<bool> in_forest(edges.size());
    for (std::uint32_t edge = 0; edge < edges.size(); ++edge) {
        in_forest[edge] = joined.join(graph.ends[edge][0], graph.ends[edge][1]);
        if (!in_forest[edge]) chords_.push_back(edge);
    }

    vertices_.resize(graph.size());
    const auto adopt_children = [&](std::uint32_t vertex) {
        for (std::uint32_t k = graph.starts[vertex]; k < graph.starts[vertex + 1]; ++k) {
            const std::uint32_t edge = graph.incident[k], child = graph.across(edge, vertex);
            if (!in_forest[edge]) continue;
            in_forest[edge] = false;
            vertices_[child] = {vertex, edge, vertices_[vertex].depth + 1};
            descent_.push_back(child);
        }
    };
    std::size_t next = 0;
    for (std::uint32_t root = 0; root < graph.size(); ++root) {
        adopt_children(root);
        while (next < descent_.size()) adopt_children(descent_[next++]);
    }
    ends_ = std::move(graph.ends);
}

std::vector<std::uint32_t> Forest::loop(std::uint32_t chord) const {
    std::vector<std::uint32_t> edges{chord};
    for (auto [a, b] = ends_[chord]; a != b; a = vertices_[a].parent) {
        if (vertices_[a].depth < vertices_[b].depth) std::swap(a, b);
        edges.push_back(vertices_[a].edge);
    }
    return edges;
}

std::vector<double> Forest::loop_sums(std::span<const double> drops) const {
    std::vector<double> potentials(vertices_.size()), sums;
    for (const std::uint32_t vertex : descent_) {
        const auto [parent, edge, depth] = vertices_[vertex];
        potentials[vertex] = potentials[parent] + (ends_[edge][0] == vertex ? drops[edge] : -drops[edge]);
    }
    for (const std::uint32_t chord : chords_)
        sums.push_back(drops[chord] - (potentials[ends_[chord][0]] - potentials[ends_[chord][1]]));
    return sums;
}

} // namespace stampede::core
