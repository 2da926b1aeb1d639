#include "verify/integration.hpp"

#include <cmath>
#include <numeric>

namespace stampede::core {
namespace {

Options options_for(double tolerance) {
    Options options;
    options.reltol = options.vntol = options.abstol = options.output_tol = tolerance;
    options.bypass = false;
    return options;
}

} // namespace

Integration::Integration(const Examination& exam, const Problem& problem, double stop, double tolerance,
                         bool fixed_step)
    : problem_(problem), rig_(exam, problem.spice, options_for(tolerance)),
      table_(exam.plugin->table<stampede_integrator>()), transient_{sizeof transient_, fixed_step ? 1U : 0U,
                                                                    stop,
                                                                    std::numeric_limits<double>::infinity()},
      all_(rig_.equations().size()), x_(all_.size()) {
    std::iota(all_.begin(), all_.end(), 0);
    for (const auto& signal : problem.signals)
        x_[positions_.emplace_back(rig_.position(signal.name))] = signal.exact(0);

    std::vector<double> q(x_.size()), j(x_.size());
    rig_.own_system().commit_at(0, x_.data());
    rig_.equations().linearise_at(0, x_.data(), q.data(), j.data());
    rig_.plugin().check(table_.start(rig_.plugin().self(), rig_.system(), &transient_));
    restart(STAMPEDE_BEGINNING);
}

void Integration::restart(std::uint32_t cause) {
    rig_.plugin().check(table_.restart(rig_.plugin().self(), time_, x_.data(), cause));
    rig_.own_system().take_commit_mark();
}

double Integration::adjusted(double end) {
    const double wish = table_.adjust_step != nullptr ? table_.adjust_step(rig_.plugin().self(), end) : end;
    demand(wish > time_ && wish <= end,
           "from time {:g}, adjust_step moves the end from {:g} to {:g}; it may only shorten the step", time_,
           end, wish);
    return wish;
}

std::optional<stampede_step> Integration::try_step(double end) {
    stampede_step step{.size = sizeof step, .end = end, .horizon = transient_.stop};
    end_ = end;
    if (!rig_.plugin().check(table_.try_step(rig_.plugin().self(), &step))) return std::nullopt;
    return step;
}

void Integration::accept() {
    x_ = interpolate(end_);
    time_ = end_;
    rig_.plugin().check(table_.accept(rig_.plugin().self()));
    if (!rig_.own_system().take_commit_mark()) rig_.own_system().commit_at(time_, x_.data());
    rig_.own_system().take_commit_mark();
}

void Integration::reject() {
    rig_.plugin().check(table_.reject(rig_.plugin().self()));
    rig_.own_system().take_commit_mark();
}

std::vector<double> Integration::interpolate(double t) {
    std::vector<double> x(all_.size(), std::numeric_limits<double>::quiet_NaN());
    table_.interpolate(rig_.plugin().self(), t, all_.data(), rig_.equations().size(), x.data());
    for (const double value : x)
        demand(std::isfinite(value), "interpolate gives no finite value at time {:g} on {}", t,
               problem_.description);
    return x;
}

double Integration::interpolate_one(double t, std::uint32_t unknown) {
    std::vector<double> out(all_.size()); // room for one that wrongly writes out[unknown]
    table_.interpolate(rig_.plugin().self(), t, &unknown, 1, out.data());
    return out.front();
}

double Integration::error(double t, const std::vector<double>& x, std::size_t signals) const {
    double most = 0;
    for (std::size_t k = 0; k < std::min(signals, positions_.size()); ++k)
        most = std::max(most, std::abs(x[positions_[k]] - problem_.signals[k].exact(t)));
    return most;
}

} // namespace stampede::core
