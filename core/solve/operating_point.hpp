#pragma once

#include "solve/alarms.hpp"
#include "solve/built_circuit.hpp"
#include "solve/continuation.hpp"
#include "solve/modes.hpp"

namespace stampede::core {

/// Finds points at which j(x) = 0, and says what help that took.
class OperatingPoint {
public:
    /// Is told of a point that rounding decides. If there is none, the context's reporter is warned.
    using Doubt = std::function<void(const std::string&)>;

    explicit OperatingPoint(BuiltCircuit& circuit, Doubt doubt = {});

    /// From nothing but the circuit's `.nodeset`. Before a transient, its `.ic` nodes are held too. Leaves
    /// the point in the circuit's x, or throws.
    void find(bool before_transient = false);
    /// Puts a point of a like circuit in x, for `follow`.
    void start_from(std::span<const double> x);
    /// From the point in the circuit's x, as along a sweep. False if Newton alone does not get there.
    bool follow();
    /// From there too, to wherever the circuit would move now that its branch of solutions has ended.
    bool jump();
    [[nodiscard]] bool has_alarms() const { return !modes_.guards.alarms.empty(); }
    /// Warns of the devices whose models are not valid at the point, which `where` names.
    void check_alarms(std::string_view where, Context& audience) {
        alarms_.check(circuit_.x, where, audience);
    }
    /// Commits the point and takes the tangent there, for small signals.
    void linearise();
    /// The point solves a q + j = 0, with this a in each row. It is 0 but where j = 0 leaves a charge open.
    [[nodiscard]] std::span<const double> charge_weights() const { return solver_.a; }

private:
    void pin(std::span<const NodeValue> values);
    void weigh_open_groups();
    void refuse_contradictions();
    void still_open_groups();
    void voice_doubt() const;
    bool settle_modes(bool may_search);

    BuiltCircuit& circuit_;
    Equations& equations_;
    Continuation solver_;
    Modes modes_;
    Alarms alarms_{equations_, modes_.guards};
    Doubt doubt_;
    bool modes_settled_ = true;
    std::string_view help_;
};

} // namespace stampede::core
