// The dependency graph of a system, and sets of unknowns that are worked on at a cost of their own size.
#pragma once

#include "../../system.hpp"

#include <algorithm>
#include <numeric>

namespace stampede {

/// A set of unknowns. They are listed in the order of their insertion until `sort`.
class UnknownSet {
public:
    UnknownSet() = default;
    explicit UnknownSet(std::size_t universe) : held_(universe) {}

    [[nodiscard]] bool contains(uint32_t unknown) const { return held_[unknown] != 0; }
    [[nodiscard]] std::size_t size() const { return list_.size(); }
    [[nodiscard]] bool empty() const { return list_.empty(); }
    [[nodiscard]] Indices list() const { return list_; }
    uint32_t operator[](std::size_t position) const { return list_[position]; }

    void insert(uint32_t unknown) {
        if (contains(unknown)) return;
        held_[unknown] = 1;
        list_.push_back(unknown);
    }
    void insert(Indices unknowns) {
        for (const uint32_t unknown : unknowns) insert(unknown);
    }
    void clear() {
        for (const uint32_t unknown : list_) held_[unknown] = 0;
        list_.clear();
    }
    void sort() { std::sort(list_.begin(), list_.end()); }

private:
    std::vector<uint8_t> held_;
    std::vector<uint32_t> list_;
};

/// For each column of a pattern, the rising list of rows that hold it.
class TransposedPattern {
public:
    TransposedPattern(const Pattern& pattern, std::size_t columns)
        : starts_(columns + 1), rows_(pattern.entries()) {
        for (std::size_t row = 0; row < pattern.rows(); ++row)
            for (const uint32_t column : pattern[row]) ++starts_[column];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        for (auto row = static_cast<uint32_t>(pattern.rows()); row-- > 0;)
            for (const uint32_t column : pattern[row]) rows_[--starts_[column]] = row;
    }
    Indices operator[](std::size_t column) const {
        return {rows_.data() + starts_[column], rows_.data() + starts_[column + 1]};
    }

private:
    std::vector<uint32_t> starts_, rows_;
};

/// An edge leads from each unknown to every unknown whose equation reads it, itself included.
class DependencyGraph {
public:
    explicit DependencyGraph(const System& system)
        : inputs_(system.pattern()), outputs_(inputs_, system.size()), unknowns_(system.unknowns()) {}

    /// The unknowns that this one's equation reads.
    [[nodiscard]] Indices inputs(uint32_t unknown) const { return inputs_[unknown]; }
    /// The unknowns whose equations read this one.
    [[nodiscard]] Indices outputs(uint32_t unknown) const { return outputs_[unknown]; }

    /// Whether an equation outside the set reads this unknown.
    [[nodiscard]] bool is_on_edge(uint32_t unknown, const UnknownSet& set) const {
        const Indices readers = outputs(unknown);
        return std::any_of(readers.begin(), readers.end(), [&](uint32_t i) { return !set.contains(i); });
    }

    /// Adds whatever the set reaches by paths of at most `layers` edges.
    void spread(UnknownSet& set, int layers) const {
        for (std::size_t next = 0; layers > 0 && next < set.size(); --layers)
            for (const std::size_t end = set.size(); next < end; ++next) set.insert(outputs(set[next]));
    }

    /// Adds what the members from position `first` on cannot be solved without. A branch current stays with
    /// its neighbours unless both sides store energy: a cut there would leave a node without a voltage, a
    /// current source in series with an inductor, or a voltage source across a capacitor.
    void close(UnknownSet& set, std::size_t first = 0) const {
        for (std::size_t next = first; next < set.size(); ++next) {
            const uint32_t unknown = set[next];
            for (const uint32_t read : inputs(unknown))
                if (!set.contains(read) && tied(unknown, read)) set.insert(read);
            for (const uint32_t reader : outputs(unknown))
                if (!set.contains(reader) && tied(reader, unknown)) set.insert(reader);
        }
    }

private:
    [[nodiscard]] bool tied(uint32_t reader, uint32_t read) const {
        const stampede_unknown &a = unknowns_[reader], &b = unknowns_[read];
        if (a.kind == STAMPEDE_INDEX_2 || b.kind == STAMPEDE_INDEX_2) return true;
        if (a.nature != STAMPEDE_CURRENT && b.nature != STAMPEDE_CURRENT) return false;
        if (b.kind != STAMPEDE_DIFFERENTIAL) return true;
        // A state that only controls a source can be cut from it.
        return a.kind != STAMPEDE_DIFFERENTIAL &&
               std::binary_search(inputs(read).begin(), inputs(read).end(), reader);
    }

    Pattern inputs_;
    TransposedPattern outputs_;
    std::span<const stampede_unknown> unknowns_;
};

} // namespace stampede
