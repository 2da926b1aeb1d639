#pragma once

#include "solve/built_circuit.hpp"
#include "stepping/instability.hpp"

namespace stampede::core {

/// Stands in for the noise that starts a real oscillator. An exact simulator would rest at an unstable point
/// for ever, and long implicit steps would damp any rounding error.
///
/// Each block of the circuit is judged by itself, at the start and at even times from then on.
class Nudges {
public:
    /// Error control cannot see a nudge until it has grown, so steps must be this short until then.
    struct Care {
        double step, until;
    };

    /// `at_rest` says that the run starts from an operating point.
    Nudges(BuiltCircuit& circuit, double stop, bool at_rest);

    [[nodiscard]] bool is_due(double t) const { return t >= next_time_; }
    /// Nudges the circuit's x, which is the accepted point, where it is unstable. `step` is the length of the
    /// present steps, and `is_calm` says that nothing fast is holding them short.
    std::optional<Care> look(double t, double step, bool is_calm);

private:
    struct Block {
        std::span<const std::uint32_t> rows;
        int searches_at_rest = 0, searches_in_motion = 0;
    };

    [[nodiscard]] bool is_still(const Block& block) const;
    [[nodiscard]] bool may_search(const Block& block, bool still, double t) const;
    bool note_change(const Block& block);
    std::optional<Instability> search(const Block& block, double t, double rate);
    void tell(Severity severity, double t, const Block& block, const Instability& found,
              std::string_view sequel) const;

    BuiltCircuit& circuit_;
    double stop_, next_time_;
    std::vector<Block> blocks_; ///< the nonlinear ones
    std::size_t unknowns_ = 0;  ///< in those
    std::vector<double> last_x_;
    std::vector<double> searched_gains_; ///< the elements' part of G, as of each block's last search
};

} // namespace stampede::core
