// What multirate steps cost and save. The unit of work is one step of an average unknown.
//
// With W_C the work of a compound step, W_R = E W_C that of a refinement step, W_S = F W_C that of a
// single-rate step, and q = H / h, the speed-up is S = F / (1/q + E).
#pragma once

#include <stampede/system.hpp>

namespace stampede::compound_fast {

/// The share of the tolerance that a step aims for.
inline constexpr double safety = 0.4;

/// The local errors, in tolerances, that the unknowns would have in a compound step. They go as step^power.
struct Forecast {
    Vector errors;
    double step = 0;
    int power = 0;

    [[nodiscard]] double factor(double other_step) const;
};

struct StepPlan {
    double step = 0;    ///< the best compound step
    double speedup = 0; ///< S there
    double error = 0;   ///< the largest error in the forecast among those that then stay latent
};

class EfficiencyModel {
public:
    EfficiencyModel(const System& system, bool bypass);

    /// Whether S can reach `speedup` in a system of this size at all.
    static bool can_reach(const System& system, double speedup);

    [[nodiscard]] double single_rate_step() const { return single_rate_step_; }
    [[nodiscard]] double compound_step() const { return compound_step_; }
    [[nodiscard]] double refinement_step(Indices active) const;
    [[nodiscard]] double subsystem(Indices active) const;

    /// What the plan has to work with.
    struct Outlook {
        double fine_step;
        double longest;  ///< compound step
        double recruits; ///< how many latent unknowns a travelling signal reaches in unit time
    };
    /// Tries each level of error as the line between latent and active. The step follows from the line.
    [[nodiscard]] StepPlan best(const Forecast& forecast, const Outlook& outlook) const;

private:
    std::vector<float> weights_;
    double single_rate_step_, compound_step_;
};

/// The errors of one compound step, in tolerances.
struct Errors {
    double latent = 0;        ///< rC, of the coarse grid
    double interpolation = 0; ///< h rI, what interpolating the latent part adds to a refinement step
    double refinement = 0;    ///< rA, of the fine grid
};

/// The balance number: the share w of the active part's tolerance that interpolation may use, such that the
/// work is least. `load` is E q; `coarse_power` and `fine_power` are K + 1 and k + 1.
double optimal_balance(const Errors& errors, double load, int coarse_power, int fine_power);

} // namespace stampede::compound_fast
