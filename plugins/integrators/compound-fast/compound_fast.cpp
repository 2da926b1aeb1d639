// Chooses between single-rate steps and compound steps as the run goes on.
#include "compound_stepper.hpp"

#include <stampede/draft/multirate/multirate_log.hpp>

#include <optional>

using namespace stampede;
using namespace stampede::compound_fast;

class CompoundFast final : public IIntegrator {
public:
    static constexpr About about{
        "compound-fast", "Multirate BDF: long steps of the whole circuit, refined only where it is active\n"
                         "Where that does not pay, it takes the steps of 'bdf'."};
    static constexpr Method method{
        .order = 2, .max_index = 3, .flags = STAMPEDE_STIFF_DECAY | STAMPEDE_MULTIRATE};

    [[nodiscard]] bool owns_breakpoints() const noexcept override { return true; }

    void start() override {
        fixed_step_ = transient().fixed_step != 0;
        all_.resize(system().size());
        std::iota(all_.begin(), all_.end(), 0);
        log_.start(*this, system(), transient());
        partitioner_ = Partitioner(host(), nullptr);

        const char* obstacle = fixed_step_             ? "a fixed step gives no errors to partition by"
                               : system().has_delays() ? "a transmission line needs every step of its ends"
                                                       : nullptr;
        if (obstacle != nullptr && partitioner_) warn(std::string("all steps are single-rate: ") + obstacle);
        const bool may_pay = !fall_back_ || EfficiencyModel::can_reach(system(), least_speedup_);
        // An unknown of index 2 has no error to partition by.
        may_enter_ =
            obstacle == nullptr && system().size() > 0 && (partitioner_ || (may_pay && !has_index_2()));
    }

    void restart(double t, ConstValues x, Restart cause) override {
        if (multirate_) end_run();
        if (multirate_ || cause == Restart::beginning) {
            single_.unknowns = all_;
            // Without error control nothing chooses the order, and a higher one would need a starting method.
            const int fixed_order = std::min(2, *max_order_);
            single_.grid.start(system(), fixed_step_ ? fixed_order : 1,
                               fixed_step_ ? fixed_order : max_order_);
        }
        multirate_ = false;
        single_.grid.restart(t, x);
        begin_stretch();
        if (cause == Restart::beginning && partitioner_ && may_enter_) make_stepper();
    }

    double adjust_step(double end) override {
        if (multirate_ && !stepper_->thriving()) leave();
        if (!multirate_) return single_rate_end(end);
        return std::min(end, stepper_->time() + stepper_->planned_step());
    }

    bool try_step(Step& step) override {
        if (multirate_) {
            const auto result = stepper_->try_step(step);
            if (result != CompoundStepper::Result::declined)
                return result == CompoundStepper::Result::stepped;
            leave();
            step.end = single_rate_end(step.end);
        }
        Grid& grid = single_.grid;
        grid.predict(step.end);
        if (!grid.correct(newton_accuracy())) return false;
        grid.estimate(step);
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        const Grid& grid = multirate_ ? stepper_->coarse() : single_.grid;
        if (t == grid.time())
            for (std::size_t k = 0; k < unknowns.size(); ++k) out[k] = grid.accepted()[unknowns[k]];
        else if (multirate_)
            stepper_->interpolate(t, unknowns, out);
        else
            grid.interpolate(t, unknowns, out);
    }

    void accept() override {
        if (multirate_) return accept_compound_step();
        Grid& grid = single_.grid;
        const double begin = grid.time();
        grid.accept();
        system().commit(grid.time(), grid.accepted());
        log_.single_rate_step(begin, grid.time(), all_);
        single_.step = infinity;
        if (timetable_.is_corner(grid.time())) {
            grid.restart_here();
            begin_stretch();
            return;
        }
        timetable_.look_ahead(system(), grid.time());
        if (may_enter_ && --countdown_ <= 0) consider_entering();
    }

    void reject() override {
        if (multirate_)
            stepper_->reject();
        else
            single_.grid.reject();
    }

private:
    /// Steps from one look for latency to the next: after a success, and at most without one.
    static constexpr int shortest_wait = 4, longest_wait = 64;

    [[nodiscard]] bool has_index_2() const {
        return std::ranges::count(system().unknowns(), STAMPEDE_INDEX_2, &stampede_unknown::kind) > 0;
    }

    /// After a restart, of a history that then needs some steps before it can be surveyed.
    void begin_stretch() {
        const double t = single_.grid.time();
        timetable_.look_ahead(system(), t);
        single_.step = fixed_step_ ? infinity : timetable_.first_step(t);
        if (penalty_ == 1) countdown_ = std::min(countdown_, 2 * shortest_wait);
        countdown_ = std::max(countdown_, shortest_wait);
    }

    [[nodiscard]] double single_rate_end(double end) const {
        const Grid& grid = single_.grid;
        const double t = grid.time();
        if (fixed_step_)
            return std::min(end,
                            timetable_.is_corner(end - 1e-6 * (end - t)) ? timetable_.next_corner() : end);
        double step = std::min({end - t, grid.longest_step(), single_.step});
        if (grid.prefers_last_step(step)) step = grid.last_step();
        return timetable_.fit(t, step < end - t ? t + step : end, infinity);
    }

    void make_stepper() {
        const std::string_view remedy = remedy_;
        stepper_.emplace(*this, system(),
                         partitioner_ ? std::move(partitioner_) : Partitioner(host(), "activity"),
                         Settings{.coarse_order = coarse_order_,
                                  .fine_order = max_order_,
                                  .relaxation = relaxation_,
                                  .balance = balance_.given_or(0),
                                  .grow = grow_,
                                  .fall_back = fall_back_,
                                  .least_speedup = least_speedup_,
                                  .remedy = remedy == "mend"     ? Remedy::mend
                                            : remedy == "refuse" ? Remedy::refuse
                                                                 : Remedy::ignore,
                                  .controller = std::string(*controller_),
                                  .stop = transient().stop,
                                  .max_step = transient().max_step},
                         single_.grid.time(), single_.grid.accepted());
    }

    void consider_entering() {
        if (!stepper_) make_stepper();
        multirate_ = stepper_->enter(single_);
        wait_ = multirate_ ? shortest_wait : std::min(2 * wait_, longest_wait);
        countdown_ = wait_;
    }

    void accept_compound_step() {
        const double begin = stepper_->time();
        stepper_->accept();
        log_.compound_step();
        log_.refinement(begin, stepper_->time(), stepper_->active(), stepper_->refinement_steps());
    }

    /// A run of compound steps that was a loss is followed by ever more single-rate steps, which bounds the
    /// share of such losses in the whole.
    void end_run() {
        stepper_->abandon();
        const double loss = fall_back_ ? -stepper_->gain() : 0;
        penalty_ = loss > 0 ? std::min(2 * penalty_, 64) : 1;
        countdown_ = shortest_wait + static_cast<int>(std::clamp(loss * penalty_, 0.0, 1e6));
    }

    void leave() {
        end_run();
        multirate_ = false;
        if (stepper_->leave(single_)) {
            single_.grid.restart_here();
            begin_stretch();
        } else {
            timetable_.look_ahead(system(), single_.grid.time());
        }
    }

    Parameter<int> coarse_order_ = integer("coarse_order", 3, "the order of compound steps").between(1, 4);
    Parameter<int> max_order_ =
        integer("max_order", most_bdf_order, "the highest order of refinement and single-rate steps")
            .between(1, most_bdf_order);
    Parameter<std::string_view> controller_ =
        text("fine_controller", "", "the controller of refinement steps; that of the run if not given");
    Parameter<double> relaxation_ =
        real("relaxation", 0, nullptr,
             "the weight of the active part's residual and error in a compound step")
            .between(0, 1);
    Parameter<double> balance_ =
        real("balance", 0, nullptr,
             "the share of the active part's tolerance left for interpolation; optimal if not given")
            .above(0, 0.99)
            .derived();
    Parameter<bool> grow_ = flag("grow", true, "add to the active part when activity reaches its edge");
    Parameter<bool> fall_back_ =
        flag("fall_back", true, "take single-rate steps where compound steps do not pay");
    Parameter<double> least_speedup_ =
        real("least_speedup", 2, nullptr, "the estimated speed-up at which compound steps begin").at_least(1);
    Parameter<std::string_view> remedy_ =
        text("bad_partition", "mend",
             "what to do with a fixed active part of raised index; an unsolvable one is never ignored")
            .words("mend refuse ignore");

    bool fixed_step_ = false, may_enter_ = false, multirate_ = false;
    int countdown_ = 0, wait_ = shortest_wait, penalty_ = 1;
    std::vector<uint32_t> all_;
    FinePart single_;
    Timetable timetable_;
    Partitioner partitioner_;
    std::optional<CompoundStepper> stepper_;
    MultirateLog log_;
};

STAMPEDE_PLUGIN(CompoundFast)
