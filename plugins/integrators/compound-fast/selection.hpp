#pragma once

#include "forecaster.hpp"

#include <stampede/partitioner.hpp>

namespace stampede::compound_fast {

/// What to do with a fixed partition whose active part is unsolvable or of raised index.
enum class Remedy { mend, refuse, ignore };

/// The active part of a compound step: the partitioner's choice, made fit to integrate.
class Selection {
public:
    Selection(const Plugin& owner, const System& whole, const DependencyGraph& graph,
              const Coupling& coupling, Partitioner partitioner);

    /// Asks a partitioner whose answer never changes, and checks that answer at (t, x). Gives the unknowns
    /// whose index stays raised.
    std::vector<uint32_t> settle(double t, ConstValues x, Remedy remedy);
    /// The answer of such a partitioner; empty for any other.
    [[nodiscard]] Indices fixed() const { return fixed_; }

    /// Starts again from the partitioner's choice for the step that the coarse grid has predicted.
    void choose(const Grid& coarse, const Forecast& forecast);
    /// Adds these unknowns, and those that read them.
    void include(Indices unknowns);
    /// The same, and then up to `count` more of those that a signal from them reaches first.
    void include_ahead(Indices unknowns, std::size_t count, const Forecaster& forecaster);
    /// Closes and sorts the set. Call it after the functions above.
    void finish();
    /// Adds to any set what cannot be parted from its members from position `first` on.
    void close(UnknownSet& set, std::size_t first) const;

    [[nodiscard]] const UnknownSet& active() const { return active_; }

private:
    std::vector<uint32_t> ask();

    const Plugin& owner_;
    System whole_;
    const DependencyGraph& graph_;
    const Coupling& coupling_;
    Partitioner partitioner_;

    std::vector<uint32_t> fixed_, parts_;
    Vector errors_, activity_;
    UnknownSet active_, reached_;
    std::size_t closed_ = 0; // the members before this position need no closing
};

} // namespace stampede::compound_fast
