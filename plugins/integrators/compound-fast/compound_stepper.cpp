#include "compound_stepper.hpp"

namespace stampede::compound_fast {

namespace {

/// The first compound step, in single-rate ones.
constexpr double first_factor = 4;
/// A prediction is better than rest if the movement is this many times its error.
constexpr double worthwhile_prediction = 32;

/// Rows are made active so as to pass their sources' corners, up to this share of a single-rate step's work.
constexpr double most_driven_work = 0.25;
/// A surprise is refined if that costs less than this many compound steps, as a new try at half the length
/// does.
constexpr double work_of_retry = 2;

constexpr uint32_t gain_slot = 1;

} // namespace

CompoundStepper::CompoundStepper(const Plugin& owner, const System& whole, Partitioner partitioner,
                                 Settings settings, double t, ConstValues x)
    : whole_(whole), settings_(std::move(settings)), graph_(whole), coupling_(whole, graph_),
      model_(whole, owner.option("bypass") != 0), forecaster_(whole, settings_.coarse_order),
      selection_(owner, whole, graph_, coupling_, std::move(partitioner)),
      refinement_(
          whole, coarse_, coupling_,
          StepController(owner.host(), settings_.controller.empty() ? nullptr : settings_.controller.c_str()),
          {settings_.fine_order, settings_.max_step, settings_.grow}),
      rough_(whole.size()), relaxation_(whole.size(), 1.0) {
    coarse_.start(whole, settings_.coarse_order, settings_.coarse_order);
    refinement_.excuse(selection_.settle(t, x, settings_.remedy));
}

EfficiencyModel::Outlook CompoundStepper::outlook(double t, double fine_step, double recruits) const {
    return {fine_step, std::min(settings_.max_step, settings_.stop - t), recruits};
}

bool CompoundStepper::enter(FinePart& fine) {
    fine_step_ = fine.step = fine.grid.last_step();
    planned_step_ = first_factor * fine_step_;
    forecaster_.survey(fine.grid, planned_step_);
    const StepPlan plan = model_.best(forecaster_.expected(), outlook(fine.grid.time(), fine_step_, 0));
    if (settings_.fall_back && plan.speedup < settings_.least_speedup) return false;

    coupling_.renew(1 / planned_step_);
    forecaster_.seed(fine.grid, coarse_, planned_step_);
    std::swap(accepted_, fine);
    balance_ = settings_.balance;
    gain_ = 0;
    must_leave_ = at_corner_ = false;
    return true;
}

bool CompoundStepper::leave(FinePart& fine) {
    refinement_.discard();
    listed_.resize(whole_.size());
    std::iota(listed_.begin(), listed_.end(), 0);
    fine.gather(whole_, listed_, accepted_, settings_.fine_order,
                [&](uint32_t i) { return coarse_.history(i); });
    return at_corner_;
}

double CompoundStepper::planned_step() const {
    return std::min(planned_step_, coarse_.longest_step());
}

CompoundStepper::Result CompoundStepper::try_step(Step& step) {
    measured_ = unprofitable_ = false;
    spent_ = 0;
    const double end = end_for_sources(step.end);
    if (settings_.fall_back && end - time() < std::min(fine_step_, accepted_.step)) return Result::declined;
    coarse_.predict(end);
    partition();
    if (active().empty() || too_large(active())) return Result::declined;

    step.end = end;
    step.order = settings_.coarse_order;
    step.power = settings_.coarse_order + 1;
    if (!solve_coarse()) return Result::retry;
    step.error = admit_surprises();
    if (step.error > 1) return Result::stepped;
    refine();
    if (refinement_steps() == 0) {
        must_leave_ = true;
        return Result::retry;
    }
    assess(step, step.error);
    return Result::stepped;
}

/// A row whose sources turn or swing within the step is made active. If those rows are many, the step is cut.
double CompoundStepper::end_for_sources(double end) {
    const double t = time(), tick = time_resolution(end);
    const Indices fixed = selection_.fixed();
    double latest = end;
    bool placed = true;
    corner_ = infinity;
    driven_.clear();
    for (const stampede_drive& drive : whole_.drives(t + time_resolution(t))) {
        const double corner = std::abs(drive.limits.breakpoint - end) <= tick ? end : drive.limits.breakpoint;
        const double limit = std::min(corner, t + drive.limits.max_step);
        if (corner > end && limit >= end) continue;
        if (std::binary_search(fixed.begin(), fixed.end(), drive.row)) continue;
        placed = placed && drive.row != STAMPEDE_NONE;
        driven_.push_back(drive.row);
        latest = std::min(latest, limit);
        corner_ = std::min(corner_, corner);
    }
    if (settings_.grow && placed &&
        model_.refinement_step(driven_) < most_driven_work * model_.single_rate_step()) {
        corner_ = infinity;
        return end;
    }
    driven_.clear();
    return latest;
}

void CompoundStepper::partition() {
    const Forecast& forecast = forecaster_.expected();
    const double factor = forecast.factor(coarse_.step());
    selection_.choose(coarse_, forecast);
    if (settings_.grow) {
        listed_ = driven_;
        for (const uint32_t i : accepted_.unknowns)
            if (factor * forecast.errors[i] > 1) listed_.push_back(i);
        selection_.include(listed_);

        listed_.clear();
        for (const uint32_t i : forecaster_.recruits())
            if (factor * forecast.errors[i] > 1) listed_.push_back(i);
        const double reach =
            std::min(forecaster_.recruit_rate() * coarse_.step(), static_cast<double>(whole_.size()));
        selection_.include_ahead(listed_, static_cast<std::size_t>(reach + 1), forecaster_);
    }
    selection_.finish();

    choose_relaxed();
}

/// Solved in full, a step so long would send a signal through any number of gates at once. So the rough
/// unknowns are held at rest with their residuals relaxed: they only answer to the latent part.
void CompoundStepper::choose_relaxed() {
    const UnknownSet& part = selection_.active();
    const Forecast& forecast = forecaster_.expected();
    const double factor = forecast.factor(coarse_.step());
    rough_.clear();
    rough_.insert(driven_);
    const ConstValues tolerances = whole_.tolerances();
    const auto movement = [&](uint32_t i) {
        return std::abs(coarse_.predicted()[i] - coarse_.accepted()[i]) / tolerances[i];
    };
    for (const uint32_t i : active()) {
        const double error = factor * forecast.errors[i];
        if (error > rough && movement(i) < worthwhile_prediction * error) rough_.insert(i);
    }
    // What is quiet beside them would spend iterations on answering values that mean nothing.
    for (std::size_t k = 0, count = rough_.size(); k < count; ++k)
        for (const uint32_t i : graph_.outputs(rough_[k]))
            if (part.contains(i) && movement(i) < rough && !graph_.is_on_edge(i, part)) rough_.insert(i);
    // At rest they keep their devices in a state that is possible, provided that what is tied to them rests
    // too.
    selection_.close(rough_, 0);
    relaxed_.clear();
    for (const uint32_t i : rough_.list()) {
        // Nothing watches the edge of a part that cannot grow, so the latent part must see it solved.
        if (!part.contains(i) || (!settings_.grow && graph_.is_on_edge(i, part))) continue;
        relaxed_.push_back(i);
        coarse_.predict_rest(i);
    }
}

bool CompoundStepper::too_large(Indices active) const {
    return settings_.fall_back && model_.refinement_step(active) > model_.single_rate_step();
}

bool CompoundStepper::solve_coarse() {
    for (const uint32_t i : relaxed_) relaxation_[i] = settings_.relaxation;
    const bool solved = coarse_.correct(1, relaxation_);
    for (const uint32_t i : relaxed_) relaxation_[i] = 1;
    spent_ += model_.compound_step();
    if (solved) coupling_.renew(coarse_.coefficient());
    return solved;
}

/// Gives rC = |d_L| + tau |d_A|. Latent unknowns that fail join the active part, if that is cheaper than a
/// new try.
double CompoundStepper::admit_surprises() {
    const ConstValues errors = forecaster_.measure(coarse_).errors;
    measured_ = true;
    double passed = 0, failed = 0, of_active = 0;
    listed_.clear();
    for (uint32_t i = 0; i < errors.size(); ++i) {
        if (selection_.active().contains(i)) {
            of_active = std::max(of_active, errors[i]);
        } else if (errors[i] <= 1) {
            passed = std::max(passed, errors[i]);
        } else {
            failed = std::max(failed, errors[i]);
            listed_.push_back(i);
        }
    }
    const double relaxed = settings_.relaxation * of_active;
    if (listed_.empty()) return passed + relaxed;
    const double extra = model_.refinement_step(listed_) * coarse_.step() / fine_step_;
    if (!settings_.grow || extra > work_of_retry * model_.compound_step()) return failed + relaxed;
    selection_.include(listed_);
    selection_.finish();
    return passed + relaxed;
}

/// It stops short of the step's end if it cannot or should not go on.
void CompoundStepper::refine() {
    refinement_.begin(selection_.active(), accepted_, 1 - balance_);
    spent_ += model_.subsystem(active());
    for (std::size_t attempts = 0;; attempts = refinement_.tally().attempts) {
        const Refinement::Outcome outcome = refinement_.run();
        spent_ +=
            model_.refinement_step(active()) * static_cast<double>(refinement_.tally().attempts - attempts);
        unprofitable_ = outcome == Refinement::Outcome::stuck;
        if (outcome != Refinement::Outcome::at_edge || !widen()) return;
    }
}

bool CompoundStepper::widen() {
    const auto size = static_cast<double>(active().size());
    const double reach = std::min(forecaster_.recruit_rate() * (coarse_.end() - refinement_.time()), size);
    selection_.include_ahead(refinement_.strays(), static_cast<std::size_t>(reach + 1), forecaster_);
    selection_.finish();
    unprofitable_ = too_large(active());
    if (unprofitable_) return false;
    refinement_.widen(selection_.active());
    spent_ += model_.subsystem(active());
    return true;
}

/// h rI = |(a C + G)_AA^-1 K r_L|, with the coupling matrix K = (C / H + G)_AL and r = d / 4.
double CompoundStepper::interpolation_error() {
    work_.resize(active().size());
    coupling_.from_latent(selection_.active(), 1 / coarse_.step(), coarse_.correction(), work_);
    for (double& effect : work_) effect *= coarse_.error_constant() / 4;
    refinement_.system().solve(System::newton_slot, work_);
    return refinement_.norm(work_, refinement_.part().grid.accepted());
}

/// |(C / H + G)_AA^-1 K d_L|: what the latent errors make of the active part over the whole step. Behind a
/// gain that is far more than their own size, and than one refinement step shows.
double CompoundStepper::amplified_error() {
    const System& part = refinement_.system();
    if (!part.factor(gain_slot, coarse_.coefficient(), 1)) return 0;
    coupling_.from_latent(selection_.active(), coarse_.coefficient(), coarse_.correction(), work_);
    for (double& effect : work_) effect *= coarse_.error_constant();
    part.solve(gain_slot, work_);
    return refinement_.norm(work_, refinement_.part().grid.accepted());
}

void CompoundStepper::assess(Step& step, double latent_error) {
    if (refinement_.time() < coarse_.end()) {
        coarse_.shorten(refinement_.time());
        forecaster_.measure(coarse_);
    }
    forecaster_.review(coarse_, refinement_);
    measured_ = false;

    const auto steps = static_cast<double>(refinement_steps());
    Errors errors{latent_error, unprofitable_ ? 0 : interpolation_error(),
                  refinement_.tally().error_sum / steps};
    const double amplified = unprofitable_ ? 0 : amplified_error();
    const bool balance_given = settings_.balance > 0;
    step.end = coarse_.end();
    step.error = std::max({errors.latent, amplified, errors.interpolation / (balance_given ? balance_ : 1)});
    step.inner_times = refinement_.trace().ends().data();
    step.inner_count = static_cast<uint32_t>(refinement_steps() - 1);

    next_planned_step_ = infinity;
    if (settings_.grow) {
        const StepPlan plan = model_.best(forecaster_.measured(), outlook(step.end, coarse_.step() / steps,
                                                                          forecaster_.next_recruit_rate()));
        if (plan.speedup < 1 && settings_.fall_back) unprofitable_ = true;
        if (plan.speedup > 0) {
            next_planned_step_ = plan.step;
            errors.latent = plan.error; // the next step has another latent part
        }
    }
    const double load = steps * model_.refinement_step(active()) / model_.compound_step();
    if (!balance_given)
        balance_ =
            optimal_balance(errors, load, settings_.coarse_order + 1, refinement_.part().grid.order() + 1);
    step.next_power = step.power;
    step.next_error = std::max({errors.latent, amplified, errors.interpolation / balance_});
}

void CompoundStepper::interpolate(double t, Indices unknowns, Values out) {
    coarse_.interpolate(t, unknowns, out);
    Trace& trace = refinement_.trace();
    trace.seek(t);
    for (std::size_t k = 0; k < unknowns.size(); ++k)
        if (selection_.active().contains(unknowns[k])) out[k] = trace.value(unknowns[k], out[k]);
}

void CompoundStepper::accept() {
    const auto steps = static_cast<double>(refinement_steps());
    fine_step_ = coarse_.step() / steps;
    planned_step_ = next_planned_step_;
    gain_ += steps * model_.single_rate_step() - spent_;

    refinement_.accept(accepted_);
    forecaster_.accept(coarse_, accepted_);
    whole_.commit(time(), coarse_.accepted());
    at_corner_ = time() >= corner_;
    must_leave_ = unprofitable_ || at_corner_;
}

void CompoundStepper::reject() {
    refinement_.discard();
    if (measured_) forecaster_.learn_from_rejection();
    gain_ -= spent_;
}

} // namespace stampede::compound_fast
