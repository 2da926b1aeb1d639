// Looks at the circuit, and hands the transient to the method that suits it.
#include "resonance.hpp"

#include <stampede/abi/solver.h>
#include <stampede/integrator.hpp>
#include <stampede/partitioner.hpp>

#include <algorithm>
#include <bit>

using namespace stampede;

class Auto final : public IIntegrator {
public:
    static constexpr About about{
        "auto",
        "Picks a method for the circuit\n"
        "A circuit that rings for many periods gets 'resonant', which must neither damp it nor shift its "
        "phase. A large one, or one with a partitioner, gets 'large'. Any other gets 'general'."};
    static constexpr Method method{.order = 5, .flags = STAMPEDE_STIFF_DECAY | STAMPEDE_MULTIRATE};

    void start() override {
        const std::string_view choice = choose();
        hand_to(choice);
        may_change_ = choice != *resonant_ && transient().fixed_step == 0 && !system().is_linear() &&
                      !chosen_.owns_breakpoints() && has_inductors();
    }

    void restart(double t, ConstValues x, Restart cause) override {
        // A switch may close a tank later. Looking ever more seldom keeps the cost small.
        if (may_change_ && cause != Restart::beginning &&
            (++restarts_ <= 8 || std::has_single_bit(restarts_)) && rings_for_long(system(), transient())) {
            hand_to(resonant_);
            if (chosen_.owns_breakpoints()) throw Refusal("'resonant' must be a single-rate method");
            may_change_ = false;
            cause = Restart::beginning;
        }
        chosen_.restart(t, x, cause);
    }

    bool try_step(Step& step) override { return chosen_.try_step(step); }
    void interpolate(double t, Indices unknowns, Values out) override {
        chosen_.interpolate(t, unknowns, out);
    }
    void accept() override { chosen_.accept(); }
    void reject() override { chosen_.reject(); }
    double adjust_step(double end) override { return chosen_.adjust_step(end); }
    [[nodiscard]] bool owns_breakpoints() const noexcept override { return chosen_.owns_breakpoints(); }

private:
    void hand_to(std::string_view choice) {
        chosen_ = Integrator(host(), std::string(choice).c_str());
        chosen_.start(system(), transient());
    }

    [[nodiscard]] std::string_view choose() const {
        if (Partitioner(host(), nullptr)) return large_;
        if (transient().fixed_step != 0) return general_;
        const bool is_large = system().size() >= static_cast<std::size_t>(*large_from_);
        // The search costs a hundred steps, which only inductors make likely to pay in a large circuit.
        if ((!is_large || has_inductors()) && rings_for_long(system(), transient())) return resonant_;
        return is_large && !system().has_delays() && !solver_partitions() ? large_ : general_;
    }

    [[nodiscard]] bool has_inductors() const {
        const auto unknowns = system().unknowns();
        return std::any_of(unknowns.begin(), unknowns.end(), [](const stampede_unknown& unknown) {
            return unknown.nature == STAMPEDE_CURRENT && unknown.kind == STAMPEDE_DIFFERENTIAL;
        });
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
    bool may_change_ = false;
    unsigned restarts_ = 0;
};

STAMPEDE_PLUGIN(Auto)
