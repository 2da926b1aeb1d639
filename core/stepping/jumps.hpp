#pragma once

#include "solve/built_circuit.hpp"
#include "solve/continuation.hpp"
#include "solve/modes.hpp"
#include "stepping/sampler.hpp"

#include <functional>

namespace stampede::core {

/// Finds consistent values after a jump, by *strides*: very short steps of backward Euler. Those conserve
/// charge and flux, move what is instantaneous, and leave the rest where it was.
class Jumps {
public:
    struct Lengths {
        double wanted;   ///< of a stride
        double shortest; ///< to which it is cut if it would move a charge
        double longest;  ///< to which it is stretched if rounding would spoil it
        double latest;   ///< time that may be reached
    };
    struct Landing {
        double time;
        /// The stride, if it had to be cut: something is then about that fast. Else infinity.
        double time_scale;
    };
    using Observer = std::function<void(const Piece&)>;

    Jumps(BuiltCircuit& circuit, Modes& modes);

    /// Makes the circuit's x consistent at time 0: from the initial values if `uic`, else from an operating
    /// point. No time passes, though the strides have a length between these.
    void find_initial_point(bool uic, double shortest, double instant);
    /// Whether a stride from the committed point to `end` has a solution, and moves next to no charge.
    bool is_harmless(double t, double end);
    /// From the committed point (t, x) to a consistent, committed one. Each stride is shown to `observer`.
    Landing cross(double t, const Lengths& lengths, const Observer& observer);

private:
    void load_initial_charges();
    bool solve(double end, double length);
    bool try_out(double end, double length);
    bool stride(double end, double length);
    double stride_twice(double t, double length, double latest, const Observer& observer);
    double above_rounding(double shortest, double longest);
    double harmless_instant(double shortest, double instant);
    double harmless_length(double t, const Lengths& lengths);
    [[nodiscard]] double charge_moved() const;

    BuiltCircuit& circuit_;
    Equations& equations_;
    Modes& modes_;
    Continuation solver_;
    std::vector<double> q_, next_q_, j_, guess_, before_;
};

} // namespace stampede::core
