#pragma once

#include "circuit/alteration.hpp"
#include "support/lists.hpp"

namespace stampede::core {

/// Which nodes that grounded sources hold become inputs. None whose source's current is read or named ever
/// does.
enum class Reduction : std::uint8_t {
    none,
    /// Not those that feed a junction's charge, if all currents are saved: neither the slope of that
    /// exponential nor the drop across its own resistance can be recovered from interpolated voltages. Nor
    /// those with a capacitor in series, whose current the equations give without any slope.
    recoverable,
    all
};

/// Which rows of j and of q an element of this kernel can add to.
struct KernelRows {
    explicit KernelRows(const stampede_kernel& kernel);
    std::vector<std::uint8_t> j, q;
};

/// How sources are driven.
struct Drive {
    bool by_time = false; ///< their waveforms, rather than their dc values
    bool steady = true;   ///< nothing changes with time
    double scale = 1;
};

/// A network's terms by row, from which equations for any set of rows can be assembled at their own cost.
///
/// A column is an unknown of the network or, counting on from those, a source.
class Wiring {
public:
    struct Term {
        std::uint32_t column;
        double g, c;
    };
    /// A node that a grounded source holds at `scale` times its waveform. The source's current is
    /// -(d/dt q + j) / `weight` in the node's row.
    struct Held {
        std::uint32_t node, current, source;
        double scale, weight;
    };

    /// With `reduce`, held nodes and their sources' currents are not among the free unknowns.
    Wiring(const Network& built, std::vector<std::uint8_t> of_index_2, Reduction reduction);

    const Network& network;
    std::vector<std::uint8_t> index_2;
    std::vector<KernelRows> kernel_rows;
    Lists<Term> linear;
    Lists<std::uint32_t> elements;
    std::vector<Held> held; ///< by rising node
    std::vector<std::uint32_t> free;
    std::vector<std::uint32_t> loose_sources; ///< in no row: they only limit the step

    [[nodiscard]] const Held* holder_of(std::uint32_t node) const;
    /// Follows the network. No node may be held.
    void alter(const Alteration& alteration);

    /// Room to number columns while assembling: all `unnumbered` whenever the lock is free.
    static constexpr std::uint32_t unnumbered = UINT32_MAX;
    mutable std::vector<std::uint32_t> numbering;
    mutable std::mutex numbering_lock;

private:
    void find_held_nodes(Reduction reduction);
    [[nodiscard]] bool feeds_junction(std::uint32_t node) const;
    [[nodiscard]] bool has_junction_charge(std::uint32_t node) const;
    void loosen_unread_sources();
};

} // namespace stampede::core
