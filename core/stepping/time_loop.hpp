#pragma once

#include "stepping/crawl.hpp"
#include "stepping/events.hpp"
#include "stepping/jumps.hpp"
#include "stepping/nudges.hpp"
#include "stepping/parasitic_rings.hpp"
#include "stepping/step_choice.hpp"

#include <stampede/abi/driven.h>

namespace stampede::core {

/// Drives an integrator through time: tries steps, crosses jumps, and tells an observer.
class TimeLoop {
public:
    /// Any of its functions may throw to end the run.
    class Observer {
    public:
        virtual ~Observer() = default;
        /// The first piece of an advance has no length. `flags` are those of stampede_piece.
        virtual void take(const Piece& piece, std::uint32_t flags, std::uint32_t order) = 0;
        /// Slopes may jump here.
        virtual void restart() {}
        /// Whether it reads an unknown of index 2, whose value just after a corner takes a short step.
        [[nodiscard]] virtual bool reads_index_2() const { return false; }
        /// Called now and then, also while steps fail.
        virtual void progress(double /*t*/) {}
    };

    TimeLoop(BuiltCircuit& circuit, const TimeSpan& span);

    [[nodiscard]] double time() const { return t_; }
    /// One of these starts the method, which may refuse the circuit: at the initial point, or at the
    /// circuit's x, whose charges alone need be right.
    void start();
    void start_at(double t);
    /// Leaves the point at `end` in the circuit's x.
    void advance_to(double end, Observer& observer);

private:
    void start_method(bool at_rest);
    void attempt();
    void cross_event();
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
    Observer* observer_ = nullptr;

    double t_ = 0, end_ = 0;
    bool started_ = false;     ///< the method has been given a point
    bool jump_is_due_ = false; ///< the next advance begins with one
    double landed_at_ = -1;    ///< the end of the last strides; more of them there would be no headway
    bool peeks_ = false;       ///< the next good step is to be taken again, much shorter

    /// The jumps that no event has announced.
    struct Folds {
        std::uint64_t count = 0;
        double first_time = 0, last_time = -1, stride = 0;
    } folds_;
};

} // namespace stampede::core
