#include "forecaster.hpp"

namespace stampede::compound_fast {

namespace {

/// Single-rate steps give a slow unknown far more accuracy than its tolerance, and a gain or a difference
/// behind it relies on that. So a latent one has only this share of it.
constexpr double latent_share = 0.01;

} // namespace

Extrapolation best_extrapolation(const History& fine, double step, double tolerance, int coarse_order) {
    const double ratio = step / fine.scale;
    Extrapolation best{0, infinity};
    double power = ratio / tolerance;
    // The first term left out is the error. The next one stands in for it where it passes through zero.
    for (int m = 0; m <= std::min(coarse_order, fine.degree - 1); ++m, power *= ratio) {
        const double error = (std::abs(fine.x[m + 1]) + 4 * std::abs(fine.x[m + 2])) * power;
        if (error < best.error) best = {m, error};
    }
    if (best.error > 0) best.error = std::pow(best.error, (coarse_order + 1.0) / (best.degree + 1));
    return best;
}

Forecaster::Forecaster(const System& whole, int coarse_order)
    : whole_(whole), coarse_order_(coarse_order),
      strides_(whole), expected_{whole.vector(), 0, coarse_order + 1}, measured_(expected_),
      last_rough_(whole.size()) {}

void Forecaster::survey(const Grid& single_rate, double step) {
    const ConstValues tolerances = whole_.tolerances();
    expected_.step = step;
    for (uint32_t i = 0; i < tolerances.size(); ++i) {
        const History fine = single_rate.history(i);
        expected_.errors[i] =
            std::max(best_extrapolation(fine, step, latent_share * tolerances[i], coarse_order_).error,
                     risk(i, fine, step));
    }
}

double Forecaster::risk(uint32_t unknown, const History& history, double step) const {
    return strides_.risk(unknown, std::abs(history.x[1]) * step / history.scale, step, expected_.power);
}

void Forecaster::seed(const Grid& single_rate, Grid& coarse, double step) {
    const ConstValues tolerances = whole_.tolerances();
    coarse.assume_steps(single_rate.time(), step, coarse_order_);
    for (std::size_t i = 0; i < tolerances.size(); ++i) {
        const History fine = single_rate.history(i);
        coarse.put(i, fine.truncated(best_extrapolation(fine, expected_.step, latent_share * tolerances[i],
                                                        coarse_order_)
                                         .degree));
    }
    recruits_.clear();
    recruit_rate_ = 0;
    step_number_ += 2; // no wake lasts from the run before
}

Forecast& Forecaster::measure(const Grid& coarse) {
    const ConstValues correction = coarse.correction(), tolerances = whole_.tolerances();
    const double constant = coarse.error_constant();
    measured_.step = coarse.step();
    for (std::size_t i = 0; i < correction.size(); ++i)
        measured_.errors[i] = std::max(constant * std::abs(correction[i]) / (latent_share * tolerances[i]),
                                       strides_.risk(i, coarse.travel(i), coarse.step(), measured_.power));
    return measured_;
}

/// A fast signal can be back at its prediction by chance, but hardly at these points inside the step too.
void Forecaster::find_misfits(const Grid& coarse, Refinement& refinement) {
    const FinePart& part = refinement.part();
    misfits_.assign(part.unknowns.size(), 0.0);
    for (const double share : {0.23, 0.52, 0.81}) {
        const double t = coarse.time() + share * coarse.step();
        refinement.trace().seek(t);
        for (std::size_t k = 0; k < misfits_.size(); ++k) {
            double unrefined = 0;
            coarse.interpolate(t, {&part.unknowns[k], 1}, {&unrefined, 1});
            const double x = refinement.trace().value(part.unknowns[k], unrefined);
            misfits_[k] = std::max(misfits_[k], std::abs(x - histories_[k].x_at(t)));
        }
    }
}

void Forecaster::review(const Grid& coarse, Refinement& refinement) {
    const FinePart& part = refinement.part();
    histories_.clear();
    for (std::size_t k = 0; k < part.unknowns.size(); ++k) {
        const History fine = part.grid.history(k);
        histories_.push_back(coarse.through(part.unknowns[k], fine.x[0], fine.q[0]));
    }
    find_misfits(coarse, refinement);

    const ConstValues tolerances = refinement.system().tolerances();
    const double factor = expected_.factor(coarse.step());
    rough_.clear();
    next_recruits_.clear();
    for (std::size_t k = 0; k < part.unknowns.size(); ++k) {
        const uint32_t i = part.unknowns[k];
        const History fine = part.grid.history(k);
        const double correction = fine.x[0] - coarse.history(i).x_at(coarse.end());
        double error = std::max(coarse.error_constant() * std::abs(correction), 2 * misfits_[k]) /
                       (latent_share * tolerances[k]);
        const bool was_rough = misfits_[k] > rough * tolerances[k];

        // A signal that has passed leaves a coarse history full of its edge, but a fine one at rest.
        const Extrapolation fresh =
            best_extrapolation(fine, coarse.step(), latent_share * tolerances[k], coarse_order_);
        if (!part.grid.fresh() && fresh.error < std::min(error, rough)) {
            histories_[k] = fine.truncated(fresh.degree);
            error = fresh.error;
        } else if (was_rough) {
            error = std::max(error, fresh.error);
        }
        if (was_rough) rough_.push_back(i);
        if (was_rough && expected_.errors[i] * factor < 1) next_recruits_.push_back(i);
        measured_.errors[i] = std::max(error, risk(i, fine, coarse.step()));
    }
}

double Forecaster::next_recruit_rate() const {
    return static_cast<double>(next_recruits_.size()) / measured_.step;
}

void Forecaster::accept(Grid& coarse, const FinePart& part) {
    coarse.accept();
    for (std::size_t k = 0; k < histories_.size(); ++k) coarse.put(part.unknowns[k], histories_[k]);

    recruit_rate_ = next_recruit_rate();
    recruits_.swap(next_recruits_);
    for (const uint32_t i : rough_) last_rough_[i] = step_number_;
    ++step_number_;
    std::swap(expected_, measured_);
}

void Forecaster::learn_from_rejection() {
    const double factor = measured_.factor(expected_.step);
    for (std::size_t i = 0; i < expected_.errors.size(); ++i)
        expected_.errors[i] = std::max(expected_.errors[i], factor * measured_.errors[i]);
}

} // namespace stampede::compound_fast
