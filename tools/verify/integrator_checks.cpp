#include "verify/integration.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

constexpr double stop = 2;

double sine(double t) {
    return std::sin(t);
}
double cosine(double t) {
    return std::cos(t);
}

/// Sources chosen so that v(1) = sin t and v(2) = cos t. With `regular`, node 2 has a charge too.
Problem cubic_problem(bool regular) {
    const std::string common = "C1 1 0 q=x+x*x*x/3\nR1 1 2 1\nB2 2 0 i=v(2)*v(2)*v(2)\n"
                               "B3 0 1 i=sin(time)*(1+sin(time)*cos(time))\n"
                               "B4 0 2 i=cos(time)*(1+cos(time)*cos(time))-sin(time)\n";
    return {regular ? "a circuit with a charge at every node" : "a circuit of index 1",
            common + (regular ? "C2 2 0 1\nB5 2 0 i=sin(time)\n" : ""),
            {{"v(1)", sine}, {"v(2)", cosine}}};
}

/// A loop of a voltage source and two charges.
Problem loop_problem() {
    return {"a circuit of index 2",
            "B1 1 0 v=sin(time)+cos(time)\nC1 1 2 q=x+x*x*x/3\nC2 2 0 1\nR1 2 0 1\n"
            "B2 2 0 i=sin(time)*(1+sin(time)*cos(time))\n.save i(b1)\n",
            {{"v(2)", cosine},
             {"v(1)", [](double t) { return sine(t) + cosine(t); }},
             {"i(b1)", [](double t) { return -(1 + sine(t) * sine(t)) * cosine(t); }}}};
}

/// The largest error over the second half of so many equal steps; infinite if the method asks for shorter.
double fixed_step_error(const Examination& exam, const Problem& problem, int steps, std::size_t signals) {
    Integration run(exam, problem, stop, 1e-9, true);
    double most = 0;
    for (int k = 1; k <= steps; ++k) {
        if (!run.try_step(stop * k / steps)) return std::numeric_limits<double>::infinity();
        run.accept();
        if (2 * k >= steps) most = std::max(most, run.error(run.time(), run.accepted(), signals));
    }
    return most;
}

/// Halves the step until rounding is near, and takes the better of the last two rates.
std::string check_order(const Examination& exam, const Problem& problem, std::uint32_t order,
                        std::size_t signals) {
    constexpr double floor = 1e-11;
    std::vector<double> errors;
    for (int steps = 2; steps <= 256 && (errors.empty() || errors.back() > floor); steps *= 2)
        errors.push_back(fixed_step_error(exam, problem, steps, signals));
    if (errors.size() < 3) return "exact to rounding on " + std::string(problem.description);

    const auto rate = [&](std::size_t back) {
        return std::log2(errors.end()[-2 - back] / errors.end()[-1 - back]);
    };
    const double measured = std::fmax(rate(0), rate(1));
    demand(std::isfinite(errors.back()), "try_step fails even with short steps on {}", problem.description);
    demand(measured > order - 0.35,
           "order {} is due on {}, but the error falls with order {:.2f}, to {:.2g}. Check what it declares, "
           "its coefficients and the times of its stages",
           order, problem.description, measured, errors.back());
    return fmt::format("{:.2f} on {}", measured, problem.description);
}

std::string check_stiff_decay(const Examination& exam) {
    const Problem problem{
        "a stiff circuit", "R1 1 0 1\nC1 1 0 1n\n", {{"v(1)", [](double t) { return std::exp(-1e9 * t); }}}};
    const double left = fixed_step_error(exam, problem, 32, 1);
    demand(left < 1e-6,
           "it declares stiff decay, but {:.2g} of a component 6e7 times as fast as the step is left after "
           "16 steps",
           left);
    return fmt::format("{:.2g} is left of a fast component after 16 steps", left);
}

/// A run under error control, with the plainest of controllers.
class AdaptiveRun {
public:
    static constexpr double tolerance = 1e-6;

    /// With `disturbed`, good steps are rejected and the history is cleared, as events have it done.
    AdaptiveRun(const Examination& exam, const Problem& problem, bool disturbed)
        : run_(exam, problem, stop, tolerance, false) {
        for (int tries = 1; run_.time() < stop; ++tries) {
            demand(tries < 100000 && h_ > 1e-12,
                   "the step has shrunk to {:.2g} at time {:.3g}; the error estimate must fall with the step",
                   h_, run_.time());
            if (disturbed && tries % 20 == 0) run_.restart(tries % 40 == 0 ? STAMPEDE_JUMP : STAMPEDE_CORNER);
            attempt(disturbed && tries % 3 == 0);
        }
    }

    /// Each step may add a few times its tolerance, which is about twice `tolerance` for these signals.
    [[nodiscard]] double allowed() const { return 5 * tolerance * steps; }

    int steps = 0;
    double error = 0, inner_error = 0, gap = 0, subset_difference = 0;

private:
    void attempt(bool unwanted) {
        const double end = run_.adjusted(run_.time() + 1.01 * h_ < stop ? run_.time() + h_ : stop),
                     length = end - run_.time();
        const auto step = run_.try_step(end);
        if (step)
            demand(step->error >= 0 && step->power > 0 && step->order > 0,
                   "try_step gives error {:g}, power {} and order {}; it must set all three", step->error,
                   step->power, step->order);
        if (!step || step->error > 1 || unwanted) {
            run_.reject();
            h_ = length * (step && !unwanted
                               ? std::clamp(std::pow(0.4 / step->error, 1.0 / step->power), 0.1, 0.9)
                               : 0.7);
            return;
        }
        look_inside(end);
        run_.accept();
        ++steps;
        error = std::max(error, run_.error(end, run_.accepted()));
        const bool changes = step->next_power != 0;
        h_ = length * std::min(std::pow(0.4 / (changes ? step->next_error : step->error),
                                        1.0 / (changes ? step->next_power : step->power)),
                               3.0);
    }

    void look_inside(double end) {
        const double t = run_.time() + 0.4 * (end - run_.time());
        const std::vector<double> inside = run_.interpolate(t), start = run_.interpolate(run_.time());
        inner_error = std::max(inner_error, run_.error(t, inside));
        for (std::uint32_t k = 0; k < inside.size(); ++k) {
            gap = std::max(gap, std::abs(start[k] - run_.accepted()[k]));
            subset_difference = std::max(subset_difference, std::abs(run_.interpolate_one(t, k) - inside[k]));
        }
    }

    Integration run_;
    double h_ = 1e-4;
};

std::string check_accuracy(const AdaptiveRun& run, const char* advice) {
    demand(run.error <= run.allowed(), "the error reaches {:.2g} in {} steps at a tolerance of {:g}. {}",
           run.error, run.steps, AdaptiveRun::tolerance, advice);
    return fmt::format("error {:.2g} in {} steps at a tolerance of {:g}", run.error, run.steps,
                       AdaptiveRun::tolerance);
}

std::string check_interpolant(const AdaptiveRun& run) {
    demand(run.subset_difference < 1e-12,
           "one unknown asked for alone differs by {:.2g}; out[k] belongs to unknowns[k]",
           run.subset_difference);
    demand(run.gap <= 10 * AdaptiveRun::tolerance,
           "at the start of a step it lies {:.2g} from the accepted point", run.gap);
    demand(run.inner_error <= 3 * run.error + 50 * AdaptiveRun::tolerance,
           "the error is {:.2g} within steps, against {:.2g} at their ends. Raise the order of interpolate, "
           "or let the error estimate cover it",
           run.inner_error, run.error);
    return fmt::format("error {:.2g} within steps", run.inner_error);
}

/// What a method that takes only fixed steps says to others; empty for any other method.
std::string refusal_of_error_control(const Examination& exam, const Problem& problem) {
    const auto refusal = [&](bool fixed_step) -> std::string {
        try {
            const Integration run(exam, problem, stop, AdaptiveRun::tolerance, fixed_step);
        } catch (const InputError& error) {
            return error.what();
        } catch (const SimulationError&) { // the checks report it
        }
        return {};
    };
    return refusal(true).empty() ? refusal(false) : "";
}

} // namespace

void examine_integrator(Examination& exam) {
    const auto& declared = exam.plugin->table<stampede_integrator>();
    const Problem regular = cubic_problem(true), algebraic = cubic_problem(false);
    exam.check("order", [&] { return check_order(exam, regular, declared.order, 2); });
    if (declared.max_index >= 1)
        exam.check("index 1", [&] { return check_order(exam, algebraic, declared.order, 2); });
    // Many methods lose order in an unknown of index 2, but it must converge.
    if (declared.max_index >= 2)
        exam.check("index 2", [&] { return check_order(exam, loop_problem(), 1, 3); });
    if ((declared.flags & STAMPEDE_STIFF_DECAY) != 0)
        exam.check("stiff decay", [&] { return check_stiff_decay(exam); });

    const Problem& problem = declared.max_index >= 1 ? algebraic : regular;
    if (const std::string refusal = refusal_of_error_control(exam, problem); !refusal.empty()) {
        exam.check("error estimate", [&] { return "not checked: " + refusal; });
        return;
    }
    std::optional<AdaptiveRun> run;
    if (!exam.check("error estimate", [&] {
            return check_accuracy(run.emplace(exam, problem, false), "The estimate in try_step is too low");
        }))
        return;
    exam.check("interpolant", [&] { return check_interpolant(*run); });
    exam.check("retry", [&] {
        return check_accuracy(AdaptiveRun(exam, problem, true),
                              "That is with rejections and restarts: try_step must leave the accepted point "
                              "as it is, and restart must forget the past");
    });
}

} // namespace stampede::core
