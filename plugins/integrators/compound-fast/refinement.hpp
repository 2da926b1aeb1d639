// The second phase of a compound step: the active part again, in short steps, against the latent part's
// polynomials.
#pragma once

#include "coupling.hpp"
#include "timetable.hpp"
#include "trace.hpp"

#include <stampede/controller.hpp>

namespace stampede::compound_fast {

/// Some unknowns on the fine grid, with the length of their next step.
struct FinePart {
    std::vector<uint32_t> unknowns;
    Grid grid;
    double step = 0;

    /// Takes each unknown's history from `from` if it is there, and from `coarse(unknown)` if not.
    template <class Coarse>
    void gather(const System& system, Indices members, const FinePart& from, int most_order, Coarse coarse);
};

class Refinement {
public:
    struct Settings {
        int most_order;
        double max_step;
        bool watch_edge;
    };
    enum class Outcome {
        finished,
        at_edge,  ///< an unknown that the latent part reads has left its coarse polynomial
        too_long, ///< no room is left to keep its steps
        stuck
    };
    /// Since `begin`.
    struct Tally {
        std::size_t steps = 0, attempts = 0;
        double error_sum = 0;
    };

    Refinement(const System& whole, Grid& coarse, Coupling& coupling, StepController controller,
               const Settings& settings);

    /// Keeps these unknowns out of the error norm, as the system does with its own of index 2.
    void excuse(std::vector<uint32_t> unknowns) { excused_ = std::move(unknowns); }
    /// Of an error of the part, in a step that ends at x.
    double norm(ConstValues error, ConstValues x);

    /// Starts on the compound step that the coarse grid has just solved. `share` of the tolerance is its own.
    void begin(const UnknownSet& active, const FinePart& accepted, double share);
    Outcome run();
    /// Goes on from the last good step with a larger part.
    void widen(const UnknownSet& active);

    /// Makes the device state that it has reached the whole system's, and swaps its part with `accepted`.
    void accept(FinePart& accepted);
    /// Returns the whole system to the start of the compound step, and ends the subsystem.
    void discard();

    [[nodiscard]] double time() const { return part_.grid.time(); }
    [[nodiscard]] const FinePart& part() const { return part_; }
    [[nodiscard]] const System& system() const { return subsystem_; }
    [[nodiscard]] const Tally& tally() const { return tally_; }
    [[nodiscard]] Trace& trace() { return trace_; }
    /// After `at_edge`, the unknowns to blame.
    [[nodiscard]] Indices strays() const { return strays_; }

private:
    struct EdgeUnknown {
        Contact contact;
        History expected;
    };

    void regroup(const UnknownSet& active, const FinePart& from);
    void watch(const UnknownSet& active);
    bool try_step();
    bool keeps_to_edge();
    void accept_step();

    System whole_;
    Grid& coarse_;
    Coupling& coupling_;
    StepController controller_;
    Settings settings_;
    double instant_;

    Subsystem subsystem_;
    FinePart part_, spare_;
    std::vector<uint32_t> subsystem_unknowns_;
    Timetable timetable_;
    Trace trace_;
    Tally tally_;
    double share_ = 1, error_ = 0;
    bool checkpointed_ = false;

    std::vector<EdgeUnknown> edge_;
    std::vector<uint32_t> strays_, excused_;
    Vector counted_;
};

template <class Coarse>
void FinePart::gather(const System& system, Indices members, const FinePart& from, int most_order,
                      Coarse coarse) {
    unknowns.assign(members.begin(), members.end());
    step = from.step;
    grid.start(system, 1, most_order);
    grid.follow(from.grid);
    auto known = from.unknowns.begin();
    for (std::size_t k = 0; k < members.size(); ++k) {
        known = std::lower_bound(known, from.unknowns.end(), members[k]);
        if (known != from.unknowns.end() && *known == members[k])
            grid.copy(k, from.grid, known - from.unknowns.begin());
        else
            grid.put(k, coarse(members[k]));
    }
    if (grid.fresh())
        grid.restart_here();
    else
        grid.align_charges();
}

} // namespace stampede::compound_fast
