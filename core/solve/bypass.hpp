#pragma once

#include "solve/tolerances.hpp"

namespace stampede::core {

/// Says how far a column may move before the elements that read it are evaluated again.
///
/// The slack is a small share of the column's own swing, so a weak nonlinearity keeps its effect. That is a
/// guess, which audits check: every so often Newton's method evaluates all elements at a solution, and the
/// correction that follows is the error that the slack has made.
class Bypass {
public:
    Bypass(Equations& equations, const Bends& bends);

    /// Sets the assembly's slack.
    void renew(const Tolerances& tolerances);

    /// The factor on the slack, at most 1.
    [[nodiscard]] double trust() const { return record_.trust; }
    /// Counts a solution, and says whether it is to be audited.
    bool audit_is_due() { return --record_.countdown <= 0; }
    /// `error` is in tolerances.
    void audited(double error);

    /// Between a system and a subsystem, which may be too short-lived for an audit of its own.
    void copy_from(const Bypass& other) { record_ = other.record_; }

private:
    struct Record {
        double trust = 1;
        int interval = 1, countdown = 1;
    };

    Assembly& assembly_;
    double reltol_;
    std::vector<double> least_, most_;
    std::vector<double> floor_shares_; ///< 1 where the tolerances' floor counts as a swing, else 0
    Record record_;
};

} // namespace stampede::core
