#pragma once

#include "solve/built_circuit.hpp"
#include "stepping/time_span.hpp"

namespace stampede::core {

/// Finds rings that no run can follow: those of a stray inductance and a junction's capacitance, which last
/// for thousands of periods after each turn-off.
///
/// One counts if it is much faster than the user's step, has no drive and no gain, hardly decays, and is
/// small beside what its block does otherwise. It is followed for its first periods, and then ended.
class ParasiticRings {
public:
    ParasiticRings(BuiltCircuit& circuit, const TimeSpan& span, double bound);

    /// After each committed step. Gives the period of a ring that is to be ended now.
    std::optional<double> note(double t, double step);
    /// The history is void.
    void restart() { episode_ = {}; }
    /// Warns of the largest that was ended.
    void report() const;

private:
    struct Range {
        double low, high;
        void cover(double x) { *this = {std::min(low, x), std::max(high, x)}; }
        [[nodiscard]] double width() const { return high - low; }
    };
    /// What an unknown has done in the window.
    struct Track {
        Range range;
        double last, last_move = 0, path = 0;
        int turns = 0;
        [[nodiscard]] double amplitude() const { return path / (2 * std::max(turns, 1)); }
    };
    struct Ring {
        std::uint32_t unknown;
        double period, amplitude;
    };
    /// A run of short steps.
    struct Episode {
        int steps = 0; ///< of its present window
        double window_begin = 0;
        Ring first{};       ///< as it was when it last halved
        double periods = 0; ///< since then
        bool is_signal = false;
        std::vector<std::uint32_t> ringing; ///< in the window before
    };

    void follow(double t);
    [[nodiscard]] std::optional<Ring> ring_in_window(double t) const;
    [[nodiscard]] bool is_small(const Ring& ring) const;
    void list_ringing();
    bool has_lasted(const Ring& ring, double t);

    BuiltCircuit& circuit_;
    TimeSpan span_;
    double bound_;
    std::vector<Range> ranges_; ///< over the whole run; empty if nothing can ring
    std::vector<Track> tracks_;
    Episode episode_;
    double ended_period_ = 0; ///< of the first ring that was ended
    std::optional<Ring> largest_;
};

} // namespace stampede::core
