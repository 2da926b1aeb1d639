// The graph algorithms of the topology check. A vertex is an unknown, or STAMPEDE_GROUND.
#pragma once

#include "circuit/network.hpp"

#include <array>
#include <numeric>

namespace stampede::core {

using Edge = Network::Branch;

/// Connected components, as edges are added. A component goes by its lowest vertex, so ground's is ground.
class Components {
public:
    explicit Components(std::size_t unknowns) : parents_(unknowns + 1) {
        std::iota(parents_.begin(), parents_.end(), STAMPEDE_GROUND);
    }

    std::int32_t of(std::int32_t vertex) {
        while (parent(vertex) != vertex) vertex = parent(vertex) = parent(parent(vertex));
        return vertex;
    }
    /// False if they were joined already.
    bool join(std::int32_t a, std::int32_t b) {
        a = of(a);
        b = of(b);
        parent(std::max(a, b)) = std::min(a, b);
        return a != b;
    }
    void join(std::span<const Edge> edges) {
        for (const Edge& edge : edges) join(edge.from, edge.to);
    }
    void join(const Components& other) {
        for (std::int32_t vertex = 0; vertex + 1 < std::ssize(parents_); ++vertex)
            if (other.parents_[vertex + 1] != vertex) join(vertex, other.parents_[vertex + 1]);
    }

private:
    std::int32_t& parent(std::int32_t vertex) { return parents_[vertex + 1]; }

    std::vector<std::int32_t> parents_;
};

/// Groups the edges that lie on loops, as positions in rising order. Two edges are in one group if some loop
/// holds both.
std::vector<std::vector<std::uint32_t>> loop_groups(std::span<const Edge> edges);

/// A spanning forest that prefers the earlier edges. Each edge left over is a chord, and closes one loop.
class Forest {
public:
    explicit Forest(std::span<const Edge> edges);

    [[nodiscard]] const std::vector<std::uint32_t>& chords() const { return chords_; }
    /// The edges of a chord's loop.
    [[nodiscard]] std::vector<std::uint32_t> loop(std::uint32_t chord) const;
    /// For each chord, the sum round its loop of the edges' drops, each taken from `from` to `to`.
    [[nodiscard]] std::vector<double> loop_sums(std::span<const double> drops) const;

private:
    struct Vertex {
        std::uint32_t parent = 0, edge = 0, depth = 0;
    };

    std::vector<std::array<std::uint32_t, 2>> ends_;
    std::vector<Vertex> vertices_;
    std::vector<std::uint32_t> descent_; ///< the vertices that have a parent, each after it
    std::vector<std::uint32_t> chords_;
};

} // namespace stampede::core
