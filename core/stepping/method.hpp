#pragma once

#include "solve/built_circuit.hpp"
#include "stepping/sampler.hpp"

#include <stampede/abi/integrator.h>

namespace stampede::core {

/// The integrator of a transient, and the accepted point that it shares with the circuit.
class Method {
public:
    explicit Method(BuiltCircuit& circuit);

    [[nodiscard]] const HostedPlugin& plugin() const { return plugin_; }
    [[nodiscard]] std::string_view name() const { return plugin_.plugin().name(); }
    /// Solution points in one step.
    [[nodiscard]] double points() const { return std::max(table_.points, 1U); }
    [[nodiscard]] bool owns_breakpoints() const { return owns_breakpoints_; }

    void start(const stampede_transient& settings);
    /// From the circuit's x, which is committed.
    void restart(double t, std::uint32_t cause);
    /// The end, no later than this one, at which the method wants its next step.
    [[nodiscard]] double adjust(double end) const;
    /// False if the step has no solution.
    bool try_step(stampede_step& step) const;
    /// The step just tried.
    [[nodiscard]] Piece piece(double begin, const stampede_step& step) const;
    void reject() const;
    /// Commits the step's end. Unless `wants_x`, the circuit's x may be left behind.
    void accept(double end, bool wants_x);
    /// Brings the circuit's x to the accepted point.
    void catch_up();

private:
    void read_x(double t);

    BuiltCircuit& circuit_;
    HostedPlugin plugin_;
    const stampede_integrator& table_;
    std::vector<std::uint32_t> all_unknowns_;
    bool owns_breakpoints_ = false, commits_itself_ = false;
    std::optional<double> unread_time_; ///< the accepted time, if the circuit's x is older
};

} // namespace stampede::core
