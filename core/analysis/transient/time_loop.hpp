#pragma once

#include "analysis/job.hpp"
#include "analysis/transient/delays.hpp"
#include "analysis/transient/event_finder.hpp"
#include "analysis/transient/jumps.hpp"
#include "analysis/transient/recorder.hpp"

#include <stampede/abi/controller.h>
#include <stampede/abi/integrator.h>

namespace stampede::core {

struct TimeSpan {
    double first_saved, stop, max_step;
    bool uic;
};

/// Drives an integrator from time 0 to the stop: picks steps, ends them at corners and events, and writes.
class TimeLoop {
public:
    TimeLoop(const Job& job, BuiltCircuit& circuit, const TimeSpan& span);

    /// Finds the initial point and starts the method, which may refuse the circuit.
    void start();
    void run(const std::vector<Probe>& probes);

private:
    void attempt();
    [[nodiscard]] double choose_end();
    void retreat(double next_step);
    bool cut_at_event(const Piece& piece, bool& ends_in_event);
    void advance(const Piece& piece, const stampede_step& step, bool ends_in_event);
    void cross_jump(double length);
    void read_accepted_point();
    void restart(std::uint32_t cause);
    void renew_limits();
    void note_event();
    void nudge_if_unstable();
    [[nodiscard]] double propose(double length, const stampede_step& step, bool accepted) const;

    const Job& job_;
    BuiltCircuit& circuit_;
    Equations& equations_;
    TimeSpan span_;
    HostedPlugin method_, controller_;
    const stampede_integrator& integrator_;
    const stampede_controller& control_;
    Modes modes_;
    EventFinder events_;
    Jumps jumps_;
    Delays delays_;
    std::optional<Recorder> recorder_;
    std::vector<std::uint32_t> all_unknowns_;
    std::vector<double> before_jump_;

    double fixed_step_ = 0; ///< of a whole step, or 0
    double shortest_;       ///< times closer than this count as one
    double t_ = 0, h_ = 0;
    double corner_ = 0, longest_ = 0; ///< the next corner or the stop, and the longest step until then
    double event_time_ = 0, event_tolerance_ = 0; ///< of a located event that lies ahead
    bool own_breakpoints_ = false;
    bool limits_move_ = false; ///< they may change between corners, so each step asks anew
    int rejections_ = 0;
    std::uint64_t short_steps_ = 0; ///< in a row
    double x_time_ = 0;             ///< of the circuit's x
    bool commits_itself_ = false;

    bool driven_ = false;      ///< something depends on time
    int stability_checks_ = 3; ///< that are left
    bool checked_since_restart_ = false;
    double nudged_until_ = 0, nudged_step_ = 0; ///< error control cannot see a nudge until it has grown

    double last_event_ = 0, dwell_ = 0; ///< chattering modes are held for `dwell_`
    int crowded_events_ = 0;
    bool chatter_told_ = false;
    double jump_length_ = 0, last_jump_ = -1, first_jump_ = 0;
    std::uint64_t jumps_crossed_ = 0, attempts_ = 0;
};

} // namespace stampede::core
