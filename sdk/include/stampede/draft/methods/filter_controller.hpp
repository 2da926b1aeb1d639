// Step controllers as digital filters. With c(n) = target / error(n), and errors proportional to h^p,
//
//     ratio = c(n)^(b1 / p) c(n - 1)^(b2 / p) (h(n) / h(n - 1))^(-a2),     h(n + 1) = h(n) (1 + atan(ratio -
//     1)).
#pragma once

#include "../../controller.hpp"

#include <algorithm>
#include <cmath>

namespace stampede {

class FilterController : public IStepController {
public:
    void reset() override { last_ = {}; }

    double propose(const Attempt& attempt) override {
        const Attempt last = last_;
        last_ = attempt;
        const double p = attempt.power, elementary = std::pow(*target_ / attempt.error, 1 / p);
        // A filter needs two good steps of the same order in a row.
        const bool after_rejection = last.power != 0 && last.accepted == 0;
        if (attempt.accepted == 0 || after_rejection) return attempt.step * std::clamp(elementary, 0.1, 1.0);
        if (last.power != attempt.power) return attempt.step * std::clamp(elementary, 0.1, 4.0);

        double ratio = std::pow(margin(attempt), filter_.b1 / p) * std::pow(margin(last), filter_.b2 / p) *
                       std::pow(attempt.step / last.step, -filter_.a2);
        if (filter_.cautious) ratio = std::min(ratio, elementary);
        return attempt.step * (1 + std::atan(ratio - 1));
    }

protected:
    struct Filter {
        double b1, b2, a2;
        bool cautious = false; ///< never exceeds the elementary rule, c(n)^(1 / p)
    };

    explicit FilterController(const Filter& filter) : filter_(filter) {}

private:
    /// Errors far below the tolerance are mostly noise, and their ratios mean nothing.
    [[nodiscard]] double margin(const Attempt& attempt) const {
        return *target_ / std::max(attempt.error, 1e-4);
    }

    Parameter<double> target_ =
        real("target", 0.5, nullptr, "the share of the tolerance to aim for").above(0, 0.9);
    Filter filter_;
    Attempt last_{};
};

} // namespace stampede
