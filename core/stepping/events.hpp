#pragma once

#include "stepping/event_finder.hpp"

namespace stampede::core {

/// Decides which steps must end at a guard's crossing, and keeps modes that chatter from stopping the run.
class Events {
public:
    struct Verdict {
        /// The step is to be taken again, to end here.
        std::optional<double> cut;
        /// Else, whether a mode is due to flip at its end.
        bool switches = false;
    };

    Events(Equations& equations, Modes& modes, double stop, bool step_is_fixed);

    /// `aimed` says that the step is on its way to an earlier verdict's cut.
    Verdict judge(const Piece& piece, bool aimed);
    /// The piece that was judged last is accepted, and ends at t.
    void accept(double t);
    /// Modes are about to flip at t.
    void note_switching(double t);

private:
    Equations& equations_;
    Modes& modes_;
    EventFinder finder_;
    double stop_;
    double tolerance_ = 0;             ///< how late a step may end, for the event that lies ahead
    double last_time_ = 0, dwell_ = 0; ///< chattering modes are held for `dwell_`
    int crowded_ = 0;
    bool chatter_told_ = false;
};

} // namespace stampede::core
