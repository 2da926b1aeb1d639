#pragma once

#include "../../abi/activity.h"
#include "../../integrator.hpp"

#include <algorithm>

namespace stampede {

/// Counts a multirate method's accepted steps for the run's statistics, and tells the host what was active.
class MultirateLog {
public:
    void start(const Plugin& owner, const System& whole, const Transient& transient) {
        owner_ = &owner;
        size_ = static_cast<double>(std::max<std::size_t>(whole.size(), 1));
        stop_ = transient.stop;
        activity_ =
            static_cast<const stampede_activity*>(owner.host().extension(&owner.host(), STAMPEDE_ACTIVITY));
        publish();
    }

    /// A step of all unknowns that needs no refinement.
    void single_rate_step(double begin, double end, Indices all) {
        ++single_rate_steps_;
        note(begin, end, all);
    }
    /// A step of all unknowns, which the next call refines.
    void compound_step() { ++compound_steps_; }
    /// Steps of these unknowns alone.
    void refinement(double begin, double end, Indices active, std::size_t steps) {
        refinement_steps_ += static_cast<double>(steps);
        refined_unknowns_ += static_cast<double>(steps * active.size());
        note(begin, end, active);
    }

private:
    void note(double begin, double end, Indices active) {
        if (activity_ != nullptr &&
            !std::equal(active.begin(), active.end(), active_.begin(), active_.end())) {
            report(begin);
            active_.assign(active.begin(), active.end());
        }
        if (end < stop_) return;
        report(end);
        publish();
    }

    void report(double end) {
        if (activity_ != nullptr && end > since_)
            activity_->report(activity_, since_, end, active_.data(), static_cast<uint32_t>(active_.size()));
        since_ = end;
    }

    void publish() const {
        const double fine = refinement_steps_ + single_rate_steps_,
                     coarse = compound_steps_ + single_rate_steps_;
        owner_->set_statistic("compound_steps", compound_steps_);
        owner_->set_statistic("refinement_steps", refinement_steps_);
        owner_->set_statistic("single_rate_steps", single_rate_steps_);
        owner_->set_statistic("mean_active_share",
                              fine > 0 ? (refined_unknowns_ / size_ + single_rate_steps_) / fine : 1);
        owner_->set_statistic("multirate_factor", coarse > 0 ? fine / coarse : 1);
    }

    const Plugin* owner_ = nullptr;
    const stampede_activity* activity_ = nullptr;
    double size_ = 1, stop_ = 0, since_ = 0;
    double single_rate_steps_ = 0, compound_steps_ = 0, refinement_steps_ = 0, refined_unknowns_ = 0;
    std::vector<uint32_t> active_;
};

} // namespace stampede
