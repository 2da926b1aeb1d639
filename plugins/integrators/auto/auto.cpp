// Looks at the circuit, and hands the transient to the method that suits it.
#include "resonance.hpp"

#include <stampede/abi/solver.h>
#include <stampede/integrator.hpp>
#include <stampede/partitioner.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

using namespace stampede;

class Auto final : public IIntegrator {
public:
    static constexpr About about{
        "auto",
        "Picks a method for the circuit\n"
        "A circuit that rings for many periods gets 'resonant', which must neither damp it nor shift its "
        "phase. One with a partitioner gets 'large', as does a large one unless it is nonlinear and has "
        "inductors. Any other gets 'general'."};
    static constexpr Method method{
        .order = 5, .max_index = 3, .flags = STAMPEDE_STIFF_DECAY | STAMPEDE_MULTIRATE};

    void start() override {
        const bool adapts = transient().fixed_step == 0;
        if (Partitioner(host(), nullptr)) return hand_to(large_);
        // Such a circuit may ring once it has switched, which only steps of the whole can be watched for.
        const bool switches_coils =
            !system().is_linear() && std::ranges::any_of(system().unknowns(), is_inductor_current);
        if (adapts && find_ring())
            hand_to(resonant_);
        else
            hand_to(adapts && !switches_coils && suits_multirate() ? *large_ : *general_);
        may_change_ = adapts && rings_.longest == 0 && switches_coils;
    }

    void restart(double t, ConstValues x, Restart cause) override {
        accepted_.clear();
        begin_ = t;
        steps_ = 0;
        const bool looks =
            cause != Restart::beginning && (++restarts_ <= first_restarts || std::has_single_bit(restarts_));
        // After a look, only a periodic source can set off a ring that it has not seen.
        watches_ = (!looks && cause != Restart::beginning) || is_driven();
        if (!looks || !follows_late_ring(t, x)) chosen_.restart(t, x, cause);
    }

    bool try_step(Step& step) override {
        if (!accepted_.empty()) follows_late_ring(begin_, std::exchange(accepted_, {}));
        if (!chosen_.try_step(step)) return false;
        end_ = step.end;
        step.error = tightened(step.error);
        step.next_error = tightened(step.next_error);
        return true;
    }
    void interpolate(double t, Indices unknowns, Values out) override {
        chosen_.interpolate(t, unknowns, out);
    }
    void accept() override {
        if (may_change_ && watches_ && has_lasting_ring()) {
            std::vector<uint32_t> all(system().size());
            std::iota(all.begin(), all.end(), 0);
            accepted_ = system().vector();
            chosen_.interpolate(end_, all, accepted_);
        }
        chosen_.accept();
        begin_ = end_;
    }
    void reject() override { chosen_.reject(); }
    double adjust_step(double end) override { return chosen_.adjust_step(end); }
    [[nodiscard]] bool owns_breakpoints() const noexcept override { return chosen_.owns_breakpoints(); }

private:
    /// Over this many radians, the usual tolerance loses about its own size of a ring.
    static constexpr double harmless_radians = 400;
    /// A switch may close a tank, or a bias cease to damp it. So it looks again at each of the first
    /// restarts, and whenever they, or the steps since the last, have doubled. The first steps cost more than
    /// a search.
    static constexpr uint64_t first_restarts = 8, first_steps = 256;
    /// About half a period.
    static constexpr uint64_t steps_to_confirm = 16;

    void hand_to(std::string_view choice) {
        chosen_ = Integrator(host(), std::string(choice).c_str());
        chosen_.start(system(), transient());
    }

    /// A line needs every step of its ends, and an unknown of index 2 has no error to partition by.
    [[nodiscard]] bool suits_multirate() const {
        const bool has_index_2 =
            std::ranges::count(system().unknowns(), STAMPEDE_INDEX_2, &stampede_unknown::kind) > 0;
        return system().size() >= static_cast<std::size_t>(*large_from_) && !system().has_delays() &&
               !has_index_2 && !solver_partitions();
    }

    // A step of s radians loses s^6 of a ring, and is estimated at s^4: so the estimate that keeps the loss
    // over N radians goes as N^(-4/5).
    bool find_ring() {
        rings_ = find_rings(system(), transient());
        strictness_ = std::max(std::pow(rings_.longest / harmless_radians, 4.0 / 5), 1.0);
        reltol_ = option("reltol");
        return rings_.longest > 0;
    }

    // At most s^4 / reltol of an estimate is a ring's. The rest does not add up, and may be mere rounding.
    [[nodiscard]] double tightened(double error) const {
        if (strictness_ == 1) return error;
        const double radians = rings_.fastest * (end_ - begin_);
        return std::max(error, strictness_ * std::min(error, std::pow(radians, 4) / reltol_));
    }

    [[nodiscard]] bool is_driven() const {
        for (uint32_t input = 0; may_change_ && input < system().input_count(); ++input)
            if (const double period = system().input_period(input); period > 0 && period < transient().stop)
                return true;
        return false;
    }

    // Between restarts, a junction on its way through conduction shows rings that are gone a step later.
    bool has_lasting_ring() {
        if (++steps_ < first_steps) return false;
        const uint64_t beyond = steps_ - std::bit_floor(steps_);
        if (beyond == 0) glimpsed_ = find_rings(system(), transient()).longest;
        return beyond == steps_to_confirm && glimpsed_ > 0 &&
               std::abs(std::log2(find_rings(system(), transient()).longest / glimpsed_)) < 1;
    }

    bool follows_late_ring(double t, ConstValues x) {
        if (!may_change_ || !find_ring()) return false;
        may_change_ = false;
        hand_to(resonant_);
        chosen_.restart(t, x, Restart::beginning);
        return true;
    }

    /// Such a solver gains nothing from steps of a part, which do not use it.
    [[nodiscard]] bool solver_partitions() const {
        const Instance<stampede_solver, STAMPEDE_SOLVER> solver(host(), nullptr);
        return (solver.table().flags & STAMPEDE_TAKES_PARTITIONER) != 0;
    }

    Parameter<std::string_view> general_ = text("general", "bdf", "the method for most circuits");
    Parameter<std::string_view> resonant_ = text("resonant", "radau5", "the method for circuits that ring");
    Parameter<std::string_view> large_ = text("large", "compound-fast", "the method for large circuits");
    Parameter<int> large_from_ =
        integer("large_from", 300, "the number of unknowns from which a circuit is large").at_least(0);

    Integrator chosen_;
    bool may_change_ = false, watches_ = false;
    uint64_t restarts_ = 0, steps_ = 0; ///< the latter since the last of the former
    double begin_ = 0, end_ = 0, glimpsed_ = 0;
    Vector accepted_; ///< the point at `end_`, if a look is due there
    Rings rings_;
    double strictness_ = 1, reltol_ = 0;
};

STAMPEDE_PLUGIN(Auto)
