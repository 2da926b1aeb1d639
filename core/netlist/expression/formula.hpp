#pragma once

#include "netlist/arena.hpp"
#include "netlist/expression/phasor_arithmetic.hpp"
#include "netlist/netlist.hpp"
#include "support/measurement.hpp"
#include "support/sink.hpp"

namespace stampede::core {

/// The voltages of single nodes, and the currents and outputs, that an expression reads.
std::vector<std::string> signals_in(std::string_view expression, const Description& description);
/// The position of a signal in a plot, or -1 for ground, whose name is empty. Throws InputError.
int require_column(const PlotHeader& plot, const std::string& name, const Location& where);

/// An expression of a circuit's parameters, of measurements, and of the columns of some rows.
class Formula {
public:
    /// What gives parameters their values.
    struct Setting {
        const Description& description;
        const Overrides& overrides;
        const Options& options;
        std::span<const Measurement> measurements;
        Location where;
    };

    /// Throws InputError.
    Formula(std::string_view expression, const PlotHeader& plot, const Setting& setting);

    /// NaN if any column that it reads is. Rows must come in their order, for a phase to be unwrapped.
    double of(std::span<const double> row);

    enum class Part : std::uint8_t { plain, magnitude, decibels, phase, real, imaginary };

private:
    /// A part of the difference of two columns, either of which may be absent; or a constant.
    struct Input {
        int plus = -1, minus = -1;
        Part part = Part::plain;
        std::optional<double> constant = {};
    };

    std::string with_inputs(std::string_view expression, const PlotHeader& plot, const Setting& setting);
    [[nodiscard]] ComplexValue read(const Input& input, std::span<const double> row) const;

    bool complex_;
    std::unique_ptr<netlist::Arena> arena_ = std::make_unique<netlist::Arena>();
    std::vector<Input> inputs_;
    std::span<stampede_term> terms_; ///< a voltage's `number` is the position of its input
    std::vector<ComplexValue> values_;
};

} // namespace stampede::core
