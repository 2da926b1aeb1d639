// The results of a run, as a stream. "abi/writer.h" gives the order of the calls.
#pragma once

#include "abi/writer.h"
#include "table.hpp"

namespace stampede {

struct PlotHeader {
    std::string title;           ///< the circuit's
    std::string name;            ///< as SPICE has it: "Transient Analysis"
    std::vector<Column> signals; ///< the swept variable first, if there is one
    bool swept = true;           ///< without this it has one row
    bool complex = false;
    std::string member = {}; ///< in a family of plots, what sets this one apart: "r=1000"
    bool tabulated = false;  ///< a table says the same, so it need not be shown

    static PlotHeader of(const stampede_plot& plot) {
        PlotHeader header{.title = plot.title,
                          .name = plot.name,
                          .swept = (plot.flags & STAMPEDE_SWEPT) != 0,
                          .complex = (plot.flags & STAMPEDE_COMPLEX) != 0,
                          .member = plot.member,
                          .tabulated = (plot.flags & STAMPEDE_TABULATED) != 0};
        for (const stampede_column& column : std::span(plot.columns, plot.column_count))
            header.signals.push_back({column.name, column.quantity});
        return header;
    }
    [[nodiscard]] uint32_t flags() const {
        return (swept ? STAMPEDE_SWEPT : 0) | (complex ? STAMPEDE_COMPLEX : 0) |
               (tabulated ? STAMPEDE_TABULATED : 0);
    }
    /// The numbers in one row.
    [[nodiscard]] std::size_t width() const { return signals.size() * (complex ? 2 : 1); }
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

/// Receives results as they are computed, and throws if it cannot store them.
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
    /// Writes whatever was held back. It is called once, after the run, even one that failed.
    virtual void finish() {}

    /// An accepted step of the open transient plot.
    virtual void step(double /*end*/, double /*length*/, uint32_t /*order*/) {}
    /// The unknowns that a multirate method refined from `begin` to `end`.
    virtual void activity(double /*begin*/, double /*end*/, std::span<const uint32_t> /*active*/) {}
    /// The names of the unknowns that `activity` counts; given once in a plot, before the first such call.
    virtual void name_unknowns(const std::vector<std::string>& /*names*/) {}
};

} // namespace stampede
