// The BDF Compound-Fast step: one long step of all unknowns, then short steps of the
// active ones.
#pragma once

#include "selection.hpp"

namespace stampede::compound_fast {

struct Settings {
    int coarse_order, fine_order;
    double relaxation;
    double balance; ///< 0 for the optimal one
    bool grow, fall_back;
    double least_speedup;
    Remedy remedy;
    std::string controller; ///< of the fine grid; empty for the run's
    double stop, max_step;
};

class CompoundStepper {
public:
    enum class Result {
        stepped,
        retry,   ///< with a shorter step
        declined ///< single-rate steps would do better
    };

    /// The system is at (t, x).
    CompoundStepper(const Plugin& owner, const System& whole, Partitioner partitioner, Settings settings,
                    double t, ConstValues x);

    /// Takes over from single-rate steps, if that promises to pay. It then owns the histories in `fine`.
    bool enter(FinePart& fine);
    /// Gives the histories of all unknowns back. True if a source has a corner here.
    bool leave(FinePart& fine);
    /// Forgets everything, for a restart.
    void abandon() { refinement_.discard(); }

    /// The longest step that it wants from the accepted point.
    [[nodiscard]] double planned_step() const;
    /// Whether it should go on from the accepted point.
    [[nodiscard]] bool thriving() const { return !must_leave_; }
    /// May end the step early.
    Result try_step(Step& step);
    void interpolate(double t, Indices unknowns, Values out);
    void accept();
    void reject();

    [[nodiscard]] double time() const { return coarse_.time(); }
    [[nodiscard]] const Grid& coarse() const { return coarse_; }
    /// Of the step just tried.
    [[nodiscard]] Indices active() const { return selection_.active().list(); }
    [[nodiscard]] std::size_t refinement_steps() const { return refinement_.tally().steps; }
    /// The work saved since `enter`, in single-rate steps; negative if it was a loss.
    [[nodiscard]] double gain() const { return gain_ / model_.single_rate_step(); }

private:
    double end_for_sources(double end);
    void partition();
    void choose_relaxed();
    bool solve_coarse();
    double admit_surprises();
    void refine();
    bool widen();
    double interpolation_error();
    double amplified_error();
    void assess(Step& step, double latent_error);
    [[nodiscard]] bool too_large(Indices active) const;
    [[nodiscard]] EfficiencyModel::Outlook outlook(double t, double fine_step, double recruits) const;

    System whole_;
    Settings settings_;
    DependencyGraph graph_;
    Coupling coupling_;
    EfficiencyModel model_;
    Grid coarse_;
    FinePart accepted_;
    Forecaster forecaster_;
    Selection selection_;
    Refinement refinement_;

    double planned_step_ = 0, fine_step_ = 0, balance_ = 0, gain_ = 0;
    bool must_leave_ = false, at_corner_ = false;

    // Of the step under way.
    std::vector<uint32_t> driven_, relaxed_, listed_;
    UnknownSet rough_;
    Vector relaxation_, work_;
    double corner_ = infinity, spent_ = 0, next_planned_step_ = 0;
    bool measured_ = false, unprofitable_ = false;
};

} // namespace stampede::compound_fast
