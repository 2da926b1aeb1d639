#pragma once

#include "dependencies.hpp"

#include <cmath>

namespace stampede {

/// The dependency graph with the system's inputs, as the signal-flow methods walk it.
class SignalGraph : public DependencyGraph {
public:
    /// With `one_way_cuts`, a set is closed only if no signal flows back across its edge.
    SignalGraph(const System& system, bool one_way_cuts)
        : DependencyGraph(system), input_readers_(system.input_pattern(), system.input_count()),
          next_in_group_(system.size()) {
        for (uint32_t input = 0; input < system.input_count(); ++input)
            if (!std::isinf(system.input_period(input))) varying_inputs_.push_back(input);
        for (const stampede_drive& drive : system.drives(0))
            if (drive.input == STAMPEDE_NONE && drive.row != STAMPEDE_NONE) timed_.push_back(drive.row);
        std::iota(next_in_group_.begin(), next_in_group_.end(), 0);
        if (one_way_cuts) form_groups(system);
    }

    [[nodiscard]] Indices varying_inputs() const { return varying_inputs_; }
    /// The unknowns whose equations read an input.
    [[nodiscard]] Indices readers(uint32_t input) const { return input_readers_[input]; }

    /// Adds what can never be left out, and what must go with the members; then sorts.
    void complete(UnknownSet& set) const {
        set.insert(timed_);
        for (std::size_t done = 0; done < set.size();) {
            close(set, done);
            for (const std::size_t end = set.size(); done < end; ++done)
                set.insert(next_in_group_[set[done]]);
        }
        set.sort();
    }

private:
    /// A held node would pin a neighbour that it conducts to, or that has little other capacitance: current
    /// could then pass between them unseen, since neither would move. Such nodes form a group, kept as a
    /// ring.
    void form_groups(const System& system) {
        const Pattern pattern = system.pattern(), conduction = system.conduction_pattern();
        Vector c(pattern.entries()), g(pattern.entries());
        system.matrices(c, g);
        std::vector<uint32_t> leader = next_in_group_;
        const auto find = [&](uint32_t i) {
            while (leader[i] != i) i = leader[i] = leader[leader[i]];
            return i;
        };
        const auto join = [&](uint32_t i, uint32_t k) {
            if (find(i) == find(k)) return;
            leader[find(i)] = find(k);
            std::swap(next_in_group_[i], next_in_group_[k]);
        };
        for (uint32_t i = 0; i < system.size(); ++i) {
            for (const uint32_t k : conduction[i])
                if (std::binary_search(conduction[k].begin(), conduction[k].end(), i)) join(i, k);
            const Indices row = pattern[i];
            const double* stored = c.data() + pattern.start(i);
            const double own = std::abs(stored[std::lower_bound(row.begin(), row.end(), i) - row.begin()]);
            for (std::size_t k = 0; k < row.size(); ++k)
                if (std::abs(stored[k]) > 0.9 * own) join(i, row[k]);
        }
    }

    TransposedPattern input_readers_;
    std::vector<uint32_t> varying_inputs_, timed_, next_in_group_;
};

} // namespace stampede
