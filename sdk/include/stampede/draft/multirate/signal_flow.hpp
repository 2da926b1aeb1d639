// Signal-flow methods: an unknown that barely moves is semi-latent, one whose inputs are all
// semi-latent too is latent, and a latent unknown is not computed.
#pragma once

#include "../../partitioner.hpp"
#include "multirate_log.hpp"
#include "partial_method.hpp"
#include "signal_graph.hpp"

#include <optional>

namespace stampede {

/// The paper's rule looks at the last step alone, so it sleeps through any change that is slow enough. The
/// safe rule asks where an unknown would drift to by the end of the run, compares what a sleeper reads with
/// its value when the sleeper last saw it, and redoes a step in which that has moved.
template <class Base>
class SignalFlowMethod : public PartialMethod<Base> {
    using Partial = PartialMethod<Base>;
    using Partial::awake;
    using Partial::time;
    using Partial::whole;

public:
    void start() override {
        Partial::start();
        paper_ = *rule_ == "paper";
        graph_.emplace(whole(), !paper_);
        next_ = UnknownSet(whole().size());
        anchors_ = whole().vector();
        woken_at_.assign(whole().size(), 0);
        inputs_.resize(whole().input_count());
        new_inputs_ = inputs_;
        partitioner_ = Partitioner(this->host(), nullptr);
        log_.start(*this, whole(), this->transient());
    }

    void restart(double t, ConstValues x, Restart cause) override {
        next_.clear();
        if (cause == Restart::corner) {
            next_.insert(awake().list());
        } else {
            for (uint32_t i = 0; i < x.size(); ++i) next_.insert(i);
            review_interval_ = 1;
            next_review_ = steps_ + 2;
            edge_.clear();
            on_edge_ = UnknownSet(x.size());
        }
        this->restart_with(next_, t, x, cause);
        whole().input_values(t, inputs_);
    }

    bool try_step(Step& step) override {
        if (paper_) return Base::try_step(step);
        seeds_.clear();
        for (const double t : {(time() + step.end) / 2, step.end}) note_moved_inputs(t, 0);
        for (int layers = margin_;; layers = std::min(2 * layers + 1, 1 << 20)) {
            if (std::any_of(seeds_.begin(), seeds_.end(), [&](uint32_t i) { return !awake().contains(i); }))
                wake_seeds(layers);
            if (!Base::try_step(step)) return false;
            if (step.error > 1 && this->adaptive()) return true;
            if (edge_holds()) return true;
            Base::reject();
        }
    }

    void accept() override {
        const double begin = time();
        if (paper_) last_x_ = this->path_[this->path_.on_trial()].x;
        Partial::accept();
        ++steps_;
        if (awake().size() == whole().size())
            log_.single_rate_step(begin, time(), awake().list());
        else
            log_.refinement(begin, time(), awake().list(), 1);
        if (whole().has_delays()) return; // a line records its history only from the whole system
        if (paper_)
            follow_paper();
        else if (steps_ >= next_review_)
            review();
        inputs_.swap(new_inputs_);
    }

private:
    /// An unknown is at rest within this share of its tolerance, unless `epsilon` is given.
    static constexpr double rest_share = 0.05;
    /// Changing the set costs some tens of steps. So reviews are this far apart, and what wakes ahead of a
    /// signal waits this long for it.
    static constexpr uint64_t longest_review_interval = 32, patience = 200;
    static constexpr uint32_t drift_slot = 2;

    struct Watched {
        uint32_t position;
        double epsilon;
    };

    void prepare(const System& part, double t, ConstValues x) override {
        // An explicit method needs C, which linear capacitors alone may make regular.
        if (Base::method.max_index > 0 || (paper_ && part.factor(drift_slot, 1, 0))) return;
        work_.resize(part.size());
        drift_.resize(part.size());
        part.linearise(t, x, work_, drift_);
    }

    [[nodiscard]] double epsilon(std::size_t position) const {
        return epsilon_.given_or(paper_ ? 1e-6 : rest_share * this->system().tolerances()[position]);
    }

    /// Adds the readers of those inputs that at t are further than `epsilon` from their accepted values.
    void note_moved_inputs(double t, double epsilon) {
        whole().input_values(t, new_inputs_);
        for (const uint32_t input : graph_->varying_inputs()) {
            if (std::abs(new_inputs_[input] - inputs_[input]) <= epsilon) continue;
            const Indices readers = graph_->readers(input);
            seeds_.insert(seeds_.end(), readers.begin(), readers.end());
        }
    }

    void follow_paper() {
        seeds_.clear();
        note_moved_inputs(time(), epsilon_.given_or(1e-6));
        next_.clear();
        for (std::size_t k = 0; k < awake().size(); ++k)
            if (std::abs(this->path_[0].x[k] - last_x_[k]) >= epsilon(k)) next_.insert(awake()[k]);
        graph_->spread(next_, 1);
        next_.insert(seeds_);
        graph_->spread(next_, order_ - 1);
        add_partitioners_choice();
        graph_->complete(next_);
        this->regroup(next_);
    }

    /// Whether all that sleepers read has stayed put in the step just tried. If not, they are the seeds.
    bool edge_holds() {
        seeds_.clear();
        const Vector& x = this->path_[0].x;
        for (const Watched& watched : edge_) {
            const uint32_t i = awake()[watched.position];
            if (std::abs(x[watched.position] - anchors_[i]) < watched.epsilon) continue;
            const Indices readers = graph_->outputs(i);
            seeds_.insert(seeds_.end(), readers.begin(), readers.end());
        }
        return seeds_.empty();
    }

    void wake_seeds(int layers) {
        next_.clear();
        next_.insert(seeds_);
        graph_->spread(next_, layers);
        for (const uint32_t i : next_.list()) woken_at_[i] = steps_ + 1;
        next_.insert(awake().list());
        graph_->complete(next_);
        change_set();
    }

    /// Lets the unknowns that are latent sleep, if they are enough to pay for a new subsystem.
    void review() {
        review_interval_ = std::min(2 * review_interval_, longest_review_interval);
        next_review_ = steps_ + review_interval_;
        if (awake().empty() || !find_drift()) return;
        const Vector &x = this->path_[0].x, &before = this->path_[1].x;
        next_.clear();
        for (std::size_t k = 0; k < awake().size(); ++k)
            if (!(std::max(std::abs(x[k] - before[k]), std::abs(drift_[k])) < epsilon(k)))
                next_.insert(awake()[k]);
        graph_->spread(next_, order_);
        for (const uint32_t input : graph_->varying_inputs())
            if (new_inputs_[input] != inputs_[input]) next_.insert(graph_->readers(input));
        for (const uint32_t i : awake().list())
            if (woken_at_[i] > 0 && steps_ < woken_at_[i] + patience) next_.insert(i);
        add_partitioners_choice();
        graph_->complete(next_);
        if (5 * next_.size() < 4 * awake().size()) change_set();
    }

    /// drift = (C / T + G)^-1 j: one step of backward Euler to the end of the run, were the inputs to stay.
    bool find_drift() {
        const System& part = this->system();
        const double rest_of_run = this->transient().stop - time();
        work_.resize(part.size());
        drift_.resize(part.size());
        if (rest_of_run <= 0 || !part.linearise(time(), this->path_[0].x, work_, drift_) ||
            !part.factor(drift_slot, 1 / rest_of_run, 1))
            return false;
        part.solve(drift_slot, drift_);
        return true;
    }

    /// What a partitioner of the user's choice calls active stays awake too.
    void add_partitioners_choice() {
        if (!partitioner_) return;
        Vector errors = whole().vector(), activity = errors;
        const ConstValues tolerances = this->system().tolerances();
        for (std::size_t k = 0; k < awake().size(); ++k)
            errors[awake()[k]] = activity[awake()[k]] =
                std::abs(this->path_[0].x[k] - this->path_[1].x[k]) / tolerances[k];
        std::vector<uint32_t> parts(errors.size());
        Partition partition{
            sizeof partition, STAMPEDE_BY_RATE, errors.data(), activity.data(), parts.data(), nullptr, 1};
        partitioner_.partition(whole(), partition);
        for (uint32_t i = 0; i < parts.size(); ++i)
            if (parts[i] != 0) next_.insert(i);
    }

    /// An unknown keeps its anchor for as long as some sleeper reads it.
    void change_set() {
        this->regroup(next_);
        edge_.clear();
        for (uint32_t k = 0; k < awake().size(); ++k) {
            if (!graph_->is_on_edge(awake()[k], awake())) continue;
            edge_.push_back({k, epsilon(k)});
            if (!on_edge_.contains(awake()[k])) anchors_[awake()[k]] = this->path_[0].x[k];
        }
        on_edge_.clear();
        for (const Watched& watched : edge_) on_edge_.insert(awake()[watched.position]);
    }

    Parameter<std::string_view> rule_ =
        this->text("rule", "safe", "the test of latency: the paper's misses slow drift").words("safe paper");
    Parameter<double> epsilon_ = this->real("epsilon", 0, nullptr,
                                            "a smaller movement is none; a twentieth of each unknown's "
                                            "tolerance, or 1e-6 by the paper's rule")
                                     .above(0)
                                     .derived();
    Parameter<int> order_ =
        this->integer("latency_order", 1, "the order of latency at which an unknown is held").at_least(1);
    Parameter<int> margin_ =
        this->integer("margin", 6, "by the safe rule, how many layers wake ahead of a signal").at_least(0);

    bool paper_ = false;
    std::optional<SignalGraph> graph_;
    Partitioner partitioner_;
    MultirateLog log_;

    UnknownSet next_, on_edge_;
    std::vector<Watched> edge_;
    std::vector<uint32_t> seeds_;
    std::vector<uint64_t> woken_at_;
    Vector anchors_, inputs_, new_inputs_, last_x_, drift_, work_;
    uint64_t steps_ = 0, next_review_ = 0, review_interval_ = 1;
};

} // namespace stampede
