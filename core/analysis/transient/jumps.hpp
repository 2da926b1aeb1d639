#pragma once

#include "analysis/built_circuit.hpp"
#include "analysis/continuation.hpp"
#include "analysis/modes.hpp"

namespace stampede::core {

/// Finds consistent values after a jump, by very short steps of backward Euler. Those conserve charge and
/// flux, move what is instantaneous, and leave the rest where it was.
class Jumps {
public:
    Jumps(BuiltCircuit& circuit, Modes& modes);

    /// Makes the circuit's x consistent at time 0: from the initial values if `uic`, else from an operating
    /// point. No time passes, though the steps are of length `instant`.
    void initialise(bool uic, double instant);
    /// From the committed point (t, x) to a consistent, committed one about `length` later, at most by
    /// `latest`. Returns its time.
    double cross(double t, double length, double latest);

private:
    void load_initial_charges();
    bool step(double end, double length);
    double step_twice(double t, double length, double latest, bool time_passes);

    BuiltCircuit& circuit_;
    Equations& equations_;
    Modes& modes_;
    Continuation solver_;
    std::vector<double> q_, next_q_, guess_;
    double last_end_ = -1;
    int repeats_ = 0; ///< how many jumps have followed each other at once
};

} // namespace stampede::core
