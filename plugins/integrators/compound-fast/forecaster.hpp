// Expectations of the next compound step: each unknown's error in it, and where travelling signals will go.
#pragma once

#include "efficiency.hpp"
#include "refinement.hpp"
#include "strides.hpp"

namespace stampede::compound_fast {

/// Above this many tolerances of error, the coarse grid says nothing of an unknown.
inline constexpr double rough = 8;

/// The leading terms of a fine history that predict a long step best.
struct Extrapolation {
    int degree;
    double error; ///< in tolerances, made to go as the step to the power of coarse_order + 1
};
Extrapolation best_extrapolation(const History& fine, double step, double tolerance, int coarse_order);

class Forecaster {
public:
    Forecaster(const System& whole, int coarse_order);

    /// From single-rate steps, for a compound step of this length.
    void survey(const Grid& single_rate, double step);
    /// After `survey`: gives the coarse grid a history.
    void seed(const Grid& single_rate, Grid& coarse, double step);

    /// The errors that the coarse grid has made in the step under way. The next calls change only this.
    Forecast& measure(const Grid& coarse);
    /// Replaces those of the active part by what the refinement has shown.
    void review(const Grid& coarse, Refinement& refinement);
    /// Accepts the coarse grid's step, with the active part's refined values and the best histories for them.
    void accept(Grid& coarse, const FinePart& part);
    /// Expects no smaller errors than `measure` has found.
    void learn_from_rejection();

    /// For the step from the accepted point.
    [[nodiscard]] const Forecast& expected() const { return expected_; }
    [[nodiscard]] const Forecast& measured() const { return measured_; }
    /// How many latent unknowns have turned rough without warning, in unit time.
    [[nodiscard]] double recruit_rate() const { return recruit_rate_; }
    /// The same, should the reviewed step be accepted.
    [[nodiscard]] double next_recruit_rate() const;
    /// Those that did so in the last step.
    [[nodiscard]] Indices recruits() const { return recruits_; }
    /// Whether the unknown was rough in the last step, and is expected to be quiet now.
    [[nodiscard]] bool in_wake(uint32_t unknown) const {
        return last_rough_[unknown] + 1 == step_number_ && expected_.errors[unknown] < 1;
    }

private:
    [[nodiscard]] double risk(uint32_t unknown, const History& history, double step) const;
    void find_misfits(const Grid& coarse, Refinement& refinement);

    System whole_;
    int coarse_order_;
    Strides strides_;
    Forecast expected_, measured_;

    std::vector<uint32_t> last_rough_;
    uint32_t step_number_ = 0;
    std::vector<uint32_t> recruits_;
    double recruit_rate_ = 0;

    // Of the reviewed step.
    std::vector<History> histories_;
    Vector misfits_;
    std::vector<uint32_t> rough_, next_recruits_;
};

} // namespace stampede::compound_fast
