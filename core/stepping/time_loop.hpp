#pragma once

#include "stepping/crawl.hpp"
#include "stepping/events.hpp"
#include "stepping/jumps.hpp"
#include "stepping/nudges.hpp"
#include "stepping/parasitic_rings.hpp"
#include "stepping/recorder.hpp"
#include "stepping/step_choice.hpp"

namespace stampede::core {

/// Drives an integrator from time 0 to the stop: tries steps, crosses jumps, and writes.
class TimeLoop {
public:
    /// Is told the share of the run that is done, and may throw to end it.
    using Progress = std::function<void(double share)>;

    TimeLoop(BuiltCircuit& circuit, const TimeSpan& span);

    [[nodiscard]] const Plugin& method() const { return method_.plugin().plugin(); }

    /// Finds the initial point, and leaves the equations linearised there.
    void initialise();
    /// Starts the method, which may refuse the circuit.
    void start();
    void run(const std::vector<Probe>& probes, Sink& sink, const Progress& progress);

private:
    void attempt();
    void retreat();
    void cross_instant();
    void cross_fold(double stride);
    void advance(const Piece& piece, const stampede_step& step, bool switches);
    void look_for_instability();
    void end_ring(double period);
    void cross_jump(double wanted, double shortest);
    void restart(std::uint32_t cause, double first_step);
    void report() const;

    BuiltCircuit& circuit_;
    Context& context_;
    TimeSpan span_;
    Method method_;
    Delays delays_;
    StepChoice steps_;
    Modes modes_;
    Events events_;
    Jumps jumps_;
    Crawl crawl_;
    std::optional<Nudges> nudges_;
    std::optional<ParasiticRings> rings_;
    std::optional<Recorder> recorder_;
    Sink* sink_ = nullptr;

    double t_ = 0;
    double landed_at_ = -1; ///< the end of the last strides; more of them there would be no headway
    bool peeks_ = false;    ///< the next good step is to be taken again, much shorter

    /// The jumps that no event has announced.
    struct Folds {
        std::uint64_t count = 0;
        double first_time = 0, last_time = -1, stride = 0;
    } folds_;
};

} // namespace stampede::core
