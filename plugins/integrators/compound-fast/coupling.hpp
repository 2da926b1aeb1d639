// How strongly the active and the latent part act on each other, from the C and G of the whole system.
#pragma once

#include <stampede/draft/multirate/dependencies.hpp>

namespace stampede::compound_fast {

/// An active unknown that the latent part reads.
struct Contact {
    uint32_t position; ///< in the active part
    double leeway;     ///< how far it may be from what the latent part took it to be
};

class Coupling {
public:
    Coupling(const System& whole, const DependencyGraph& graph);

    /// Takes the system's present C and G. Steps have the matrix a C + G.
    void renew(double a);

    /// Adds the nodes that are so tightly joined to the members from `first` on that they move as one.
    void tie(UnknownSet& set, std::size_t first) const;
    /// Needs the factors of the compound step in Newton's slot. The list is valid until the next call.
    std::span<const Contact> contacts(const UnknownSet& active);
    /// out = (a C + G)_AL v_L, for the active rows in their order.
    void from_latent(const UnknownSet& active, double a, ConstValues v, Values out) const;

private:
    /// |a C + G| at a place, which need not be in the pattern.
    [[nodiscard]] double strength(uint32_t row, uint32_t column) const;

    /// The diagonal's excess over the rest of the row.
    [[nodiscard]] double dominance(uint32_t row) const;

    System whole_;
    const DependencyGraph& graph_;
    Pattern pattern_;
    std::span<const stampede_unknown> unknowns_;
    Vector c_, g_, response_;
    double a_ = 0;
    std::vector<Contact> contacts_;
    UnknownSet readers_; // the latent rows that read a contact
};

} // namespace stampede::compound_fast
