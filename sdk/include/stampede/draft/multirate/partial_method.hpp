#pragma once

#include "../methods/trajectory.hpp"
#include "dependencies.hpp"

namespace stampede {

/// Runs a one-step method on those unknowns that are awake, and holds the others. A step costs in proportion
/// to the former. `Base` is a TrajectoryIntegrator that keeps j at its accepted point in `j0_`.
template <class Base>
class PartialMethod : public Base {
public:
    void start() override {
        whole_ = this->system();
        awake_ = UnknownSet(whole_.size());
        held_.x = held_q_ = held_j_ = whole_.vector();
        positions_.resize(whole_.size());
        Base::start();
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        wanted_.clear();
        for (const uint32_t i : unknowns)
            if (awake_.contains(i)) wanted_.push_back(positions_[i]);
        found_.resize(wanted_.size());
        Base::interpolate(t, wanted_, found_);
        for (std::size_t k = 0, next = 0; k < unknowns.size(); ++k)
            out[k] = awake_.contains(unknowns[k]) ? found_[next++] : held_.x[unknowns[k]];
    }

    void accept() override {
        Base::accept();
        this->system().commit(time(), this->path_[0].x);
        // At an event the host works on the whole system before it restarts the method.
        if (part_ && whole_.has_events()) part_.hand_back();
    }

protected:
    [[nodiscard]] const System& whole() const { return whole_; }
    /// Sorted, so that a member's place in the list is its position in `system()`.
    [[nodiscard]] const UnknownSet& awake() const { return awake_; }
    [[nodiscard]] double time() const { return this->path_.accepted_time(); }

    /// Restarts with these unknowns awake, and the others held at x.
    void restart_with(const UnknownSet& awake, double t, ConstValues x, Restart cause) {
        if (part_ && cause == Restart::corner) part_.hand_back();
        if (cause == Restart::corner) hold_awake();
        std::copy(x.begin(), x.end(), held_.x.begin());
        take(awake);
        found_.resize(awake_.size());
        held_.interpolate(t, awake_.list(), found_);
        start_base(t);
        // A new subsystem has no C yet, and the projector that a restart may ask for is made from it.
        if (part_) {
            Vector q = part_.vector(), j = q;
            part_.linearise(t, found_, q, j);
        }
        Base::restart(t, found_, cause);
    }

    /// Between steps: goes on with other unknowns awake. Those that wake have been at rest for ever.
    void regroup(const UnknownSet& awake) {
        const Indices before = awake_.list(), after = awake.list();
        if (std::equal(before.begin(), before.end(), after.begin(), after.end())) return;
        if (part_) part_.hand_back();
        hold_awake();
        sources_.clear();
        for (const uint32_t i : after) sources_.push_back(awake_.contains(i) ? positions_[i] : STAMPEDE_NONE);

        const Trajectory old = std::move(this->path_);
        take(awake);
        start_base(old.time(0));
        for (std::size_t age = old.size(); age-- > 0;) {
            Trajectory::Point& point = this->path_.add(old.time(age));
            for (std::size_t k = 0; k < after.size(); ++k) {
                const bool stays = sources_[k] != STAMPEDE_NONE;
                point.x[k] = stays ? old[age].x[sources_[k]] : held_.x[after[k]];
                point.q[k] = stays ? old[age].q[sources_[k]] : held_q_[after[k]];
            }
        }
        this->path_.accept();
        for (std::size_t k = 0; k < after.size(); ++k) this->j0_[k] = held_j_[after[k]];
    }

    /// Called on each new subsystem at its first point, before the base class starts on it.
    virtual void prepare(const System& /*part*/, double /*t*/, ConstValues /*x*/) {}

private:
    struct Held {
        Vector x;
        void interpolate(double /*t*/, Indices unknowns, Values out) const {
            for (std::size_t k = 0; k < unknowns.size(); ++k) out[k] = x[unknowns[k]];
        }
    };

    void hold_awake() {
        const Trajectory::Point& point = this->path_[0];
        for (std::size_t k = 0; k < awake_.size(); ++k) {
            held_.x[awake_[k]] = point.x[k];
            held_q_[awake_[k]] = point.q[k];
            held_j_[awake_[k]] = this->j0_[k];
        }
    }

    void take(const UnknownSet& awake) {
        awake_.clear();
        awake_.insert(awake.list());
        for (uint32_t k = 0; k < awake_.size(); ++k) positions_[awake_[k]] = k;
        part_ = awake_.size() < whole_.size() ? whole_.subsystem(awake_.list(), held_) : Subsystem();
        this->work_on(part_ ? part_ : whole_);
    }

    void start_base(double t) {
        if (part_) {
            found_.resize(awake_.size());
            held_.interpolate(t, awake_.list(), found_);
            prepare(part_, t, found_);
        }
        this->path_ = {};
        Base::start();
    }

    System whole_;
    Held held_;
    Vector held_q_, held_j_;
    UnknownSet awake_;
    std::vector<uint32_t> positions_;
    Subsystem part_;

    std::vector<uint32_t> wanted_, sources_;
    Vector found_;
};

} // namespace stampede
