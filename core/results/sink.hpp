#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace stampede::core {

enum class Quantity { time, frequency, voltage, current, other };

struct Signal {
    std::string name;
    Quantity quantity = Quantity::other;
};

struct PlotHeader {
    std::string title;           ///< the circuit's
    std::string name;            ///< as SPICE has it: "Transient Analysis"
    std::vector<Signal> signals; ///< the swept variable first, if there is one
    bool swept = true;
    bool complex = false;
    std::string member;     ///< in a family of plots, what sets this one apart: "r=1k"
    bool tabulated = false; ///< a table says the same, so it need not be shown
};

/// An empty cell is a value that could not be had.
using Cell = std::variant<std::monostate, double, std::string>;

struct Table {
    std::string name;
    std::vector<std::string> columns;
    std::vector<std::vector<Cell>> rows;
    std::vector<std::size_t> histograms = {}; ///< the columns whose values are samples of a distribution
};

/// Curves on two logarithmic axes, such as work against precision. Only pictures show it.
struct Chart {
    struct Curve {
        std::string name;
        std::vector<double> x, y; ///< joined in this order; a point that is not positive is left out
    };
    std::string title, name, x_label, y_label;
    std::vector<Curve> curves;
};

/// Receives results as they are computed. A failure to store them is a SimulationError.
class Sink {
public:
    virtual ~Sink() = default;

    virtual void begin_plot(const PlotHeader& header) = 0;
    /// One value for each signal; in a complex plot, a real and an imaginary part for each.
    virtual void row(std::span<const double> values) = 0;
    /// Also called when the analysis fails or is interrupted.
    virtual void end_plot() = 0;
    virtual void table(const Table& /*table*/) {}
    virtual void chart(const Chart& /*chart*/) {}
    /// Writes whatever was held back. The sink's owner calls it once, after the run, even one that failed.
    virtual void finish() {}

    /// An accepted step of the open transient plot.
    virtual void step(double /*end*/, double /*length*/, std::uint32_t /*order*/) {}
    /// Whether `activity` is of any use to this sink; it is costly to supply.
    [[nodiscard]] virtual bool wants_activity() const { return false; }
    /// The unknowns that a multirate method refined from `begin` to `end`.
    virtual void activity(double /*begin*/, double /*end*/, std::span<const std::uint32_t> /*active*/) {}
    /// The names of the unknowns that `activity` counts; given once in a plot, before the first such call.
    virtual void name_unknowns(std::vector<std::string> /*names*/) {}
};

} // namespace stampede::core
