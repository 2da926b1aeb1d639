// The signal-flow method for periodic circuits. An unknown that is where it was a period ago is
// semi-periodic; one whose inputs all are so too is periodic, and takes its next step from the period before.
#include <stampede/draft/methods/rk4.hpp>
#include <stampede/draft/multirate/multirate_log.hpp>
#include <stampede/draft/multirate/signal_graph.hpp>

#include <deque>
#include <optional>

using namespace stampede;

namespace {

/// Times within this share of a step are the same.
constexpr double time_slack = 1e-6;
constexpr double most_bytes = 2e9;

/// One step of all unknowns. A period later it is used again, and only the unknowns that are awake change it.
struct Record {
    double begin = 0, end = 0;
    std::array<Vector, Rk4Stepper::inner_stages> stages;
    Vector middle, x, q, j;
    Vector middle_inputs, end_inputs;

    static constexpr double bytes_per_unknown = (Rk4Stepper::inner_stages + 4) * sizeof(double);
};

/// The shortest time that holds a whole number of each periodic source's periods, or 0 if there is none.
double common_period(const System& system) {
    Vector periods;
    for (uint32_t input = 0; input < system.input_count(); ++input)
        if (const double period = system.input_period(input); period > 0 && std::isfinite(period))
            periods.push_back(period);
    if (periods.empty()) return 0;
    const double longest = *std::max_element(periods.begin(), periods.end());
    for (int multiple = 1; multiple <= 64; ++multiple) {
        const auto divides = [&](double period) {
            return std::abs(std::remainder(multiple * longest / period, 1)) < 1e-9;
        };
        if (std::all_of(periods.begin(), periods.end(), divides)) return multiple * longest;
    }
    return 0;
}

void gather(const Vector& all, Indices unknowns, Values out) {
    for (std::size_t k = 0; k < unknowns.size(); ++k) out[k] = all[unknowns[k]];
}

void scatter(ConstValues values, Indices unknowns, Vector& all) {
    for (std::size_t k = 0; k < unknowns.size(); ++k) all[unknowns[k]] = values[k];
}

} // namespace

class SfpRk4 final : public IIntegrator {
public:
    static constexpr About about{
        "sfp-rk4", "The explicit method of order 4 on only those unknowns that are not yet periodic\n"
                   "It needs the controller 'fixed', with a step that divides the period."};
    static constexpr Method method{.order = 4, .max_index = 0};

    void start() override {
        if (transient().fixed_step == 0)
            throw Refusal("it repeats the steps of the last period, so it needs --controller fixed:step=...");
        require_regular_charges(system(), Rk4Stepper::slot);
        period_ = given_period_.given_or(common_period(system()));
        if (period_ == 0) {
            warn("the sources have no common period and none is given, so every step is computed");
            period_ = infinity;
        }
        paper_ = *rule_ == "paper";
        graph_.emplace(system(), false);
        awake_ = moved_ = next_ = UnknownSet(system().size());
        positions_.resize(system().size());
        log_.start(*this, system(), transient());
    }

    void restart(double t, ConstValues x, Restart cause) override {
        if (part_ && cause == Restart::corner) part_.hand_back();
        part_ = {};
        awake_.clear();
        if (cause == Restart::corner) return; // sources are continuous, so q and j are as they were
        records_.assign(1, blank());
        Record& first = records_.back();
        first.begin = first.end = t;
        first.x.assign(x.begin(), x.end());
        system().evaluate(t, x, first.q, first.j);
        all_moved_ = true;
    }

    bool try_step(Step& step) override {
        end_ = step.end;
        const double h = end_ - last().end;
        step.order = step.power = 4;
        find_earlier_step(h);
        choose_awake();
        const System& part = part_ ? part_ : system();
        if (!stepper_.step(end_, h, x0_, q0_, j0_, x1_, q1_, j1_)) return false;
        if (part.size() > 0) stepper_.midpoint(h, q0_, j0_, q1_, j1_, middle_);
        return true;
    }

    /// By the parabola through the step's ends and middle.
    void interpolate(double t, Indices unknowns, Values out) override {
        if (t == last().end) return gather(last().x, unknowns, out);
        const double s = (t - last().end) / (end_ - last().end);
        for (std::size_t k = 0; k < unknowns.size(); ++k) {
            const uint32_t i = unknowns[k];
            const double middle = awake_.contains(i) ? middle_[positions_[i]] : records_.front().middle[i];
            const double end = awake_.contains(i) ? x1_[positions_[i]] : records_.front().x[i];
            out[k] = (1 - s) * (1 - 2 * s) * last().x[i] + 4 * s * (1 - s) * middle + s * (2 * s - 1) * end;
        }
    }

    void accept() override {
        Record record = matched_ ? std::move(records_.front()) : blank();
        if (matched_) records_.pop_front();
        note_movement(record);
        record.begin = last().end;
        record.end = end_;
        const Indices awake = awake_.list();
        for (std::size_t s = 0; s < record.stages.size(); ++s)
            scatter(stepper_.stage_point(s), awake, record.stages[s]);
        scatter(middle_, awake, record.middle);
        scatter(x1_, awake, record.x);
        scatter(q1_, awake, record.q);
        scatter(j1_, awake, record.j);
        record.middle_inputs = middle_inputs_;
        record.end_inputs = end_inputs_;
        keep(std::move(record));

        (part_ ? part_ : system()).commit(end_, x1_);
        x0_.swap(x1_);
        q0_.swap(q1_);
        j0_.swap(j1_);
        if (part_)
            log_.refinement(last().begin, end_, awake, 1);
        else
            log_.single_rate_step(last().begin, end_, awake);
    }

private:
    /// Gives a subsystem the periodic unknowns as they were at the same stage a period ago.
    struct Replay {
        const SfpRk4& method;
        bool at_start = false;
        void interpolate(double /*t*/, Indices unknowns, Values out) const {
            const Record& earlier = method.records_.front();
            const std::size_t stage = method.stepper_.stage();
            gather(at_start                        ? method.last().x
                   : stage < earlier.stages.size() ? earlier.stages[stage]
                                                   : earlier.x,
                   unknowns, out);
        }
    };

    [[nodiscard]] const Record& last() const { return records_.back(); }

    [[nodiscard]] Record blank() const {
        Record record;
        record.stages.fill(system().vector());
        record.middle = record.x = record.q = record.j = system().vector();
        return record;
    }

    void keep(Record record) {
        // A step that nothing will repeat is needed only as the start of the next.
        if (last().end + period_ >= transient().stop + (record.end - record.begin)) records_.pop_back();
        records_.push_back(std::move(record));
        if (static_cast<double>(records_.size() * system().size()) * Record::bytes_per_unknown > most_bytes)
            throw std::runtime_error("one period of steps would take more than 2 GB; use sf-rk4");
    }

    /// Brings the step of a period ago to the front, if there was one.
    void find_earlier_step(double h) {
        const double begin = last().end - period_, slack = time_slack * h;
        while (records_.size() > 1 && records_.front().begin < begin - slack) records_.pop_front();
        const Record& front = records_.front();
        // Switches and lines have state that is not among the unknowns.
        matched_ = records_.size() > 1 && std::abs(front.begin - begin) <= slack &&
                   std::abs(front.end + period_ - end_) <= slack && !system().has_events() &&
                   !system().has_delays();
        middle_inputs_.resize(system().input_count());
        end_inputs_.resize(system().input_count());
        system().input_values(end_ - h / 2, middle_inputs_);
        system().input_values(end_, end_inputs_);
    }

    void choose_awake() {
        next_.clear();
        if (!matched_ || all_moved_) {
            if (!part_ && !awake_.empty()) return;
            for (uint32_t i = 0; i < system().size(); ++i) next_.insert(i);
        } else {
            next_.insert(moved_.list());
            graph_->spread(next_, 1);
            for (const uint32_t input : graph_->varying_inputs())
                if (has_moved(input)) next_.insert(graph_->readers(input));
            graph_->spread(next_, order_.given_or(paper_ ? 1 : 4) - 1);
            graph_->complete(next_);
        }
        const Indices before = awake_.list(), after = next_.list();
        const bool has_system = part_ || !awake_.empty();
        if (!has_system || !std::equal(before.begin(), before.end(), after.begin(), after.end())) regroup();
    }

    [[nodiscard]] bool has_moved(uint32_t input) const {
        const Record& earlier = records_.front();
        const double change = std::max(std::abs(middle_inputs_[input] - earlier.middle_inputs[input]),
                                       std::abs(end_inputs_[input] - earlier.end_inputs[input]));
        if (paper_) return change >= epsilon_;
        // No more than the rounding of times explains.
        const double size =
            std::abs(end_inputs_[input]) + 1e3 * std::abs(end_inputs_[input] - middle_inputs_[input]);
        return change > 1e-11 * size;
    }

    void regroup() {
        if (part_) part_.hand_back();
        std::swap(awake_, next_);
        const Indices awake = awake_.list();
        for (uint32_t k = 0; k < awake.size(); ++k) positions_[awake[k]] = k;
        part_ = awake.size() < system().size() ? system().subsystem(awake, replay_) : Subsystem();
        const System& part = part_ ? part_ : system();
        stepper_.start(part);
        for (Vector* v : {&x0_, &q0_, &j0_, &x1_, &q1_, &j1_, &middle_}) v->resize(awake.size());
        gather(last().x, awake, x0_);
        gather(last().q, awake, q0_);
        gather(last().j, awake, j0_);
        if (paper_ && !part.has_state() && part.factor(Rk4Stepper::slot, 1, 0)) return;

        // The devices have not been along with the copied steps.
        replay_.at_start = true;
        part.linearise(last().end, x0_, q0_, j0_);
        replay_.at_start = false;
    }

    /// By the safe rule, a change so small that it adds up to less than epsilon in the periods that are left.
    void note_movement(const Record& earlier) {
        all_moved_ = !matched_;
        if (all_moved_) return;
        const double epsilon =
            paper_ ? epsilon_ : epsilon_ / std::max(1.0, (transient().stop - end_) / period_);
        moved_.clear();
        for (std::size_t k = 0; k < awake_.size(); ++k)
            if (std::abs(x1_[k] - earlier.x[awake_[k]]) >= epsilon) moved_.insert(awake_[k]);
    }

    Parameter<double> given_period_ =
        real("period", 0, "s", "the circuit's period; that of its sources if not given").above(0).derived();
    Parameter<std::string_view> rule_ =
        text("rule", "safe", "the test of periodicity: the paper's misses slow drift").words("safe paper");
    Parameter<double> epsilon_ =
        real("epsilon", 1e-6, nullptr, "a smaller change from the last period is none").above(0);
    Parameter<int> order_ =
        integer("latency_order", 0,
                "the order of periodicity at which an unknown is copied; 4, or 1 by the paper's rule")
            .at_least(1)
            .derived();

    double period_ = 0, end_ = 0;
    bool paper_ = false, matched_ = false, all_moved_ = true;
    std::optional<SignalGraph> graph_;
    MultirateLog log_;
    std::deque<Record> records_;

    UnknownSet awake_, moved_, next_;
    std::vector<uint32_t> positions_;
    Replay replay_{*this};
    Subsystem part_;
    Rk4Stepper stepper_;
    Vector x0_, q0_, j0_, x1_, q1_, j1_, middle_, middle_inputs_, end_inputs_;
};

STAMPEDE_PLUGIN(SfpRk4)
