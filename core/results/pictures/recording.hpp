#pragma once

#include "results/pictures/activity_grid.hpp"
#include "results/pictures/trace.hpp"

#include <optional>

namespace stampede::core {

/// One sweep, or a family of them, kept in bounded memory for a figure.
class Recording {
public:
    explicit Recording(const PlotHeader& header);

    /// Whether this plot is a further member of the family.
    [[nodiscard]] bool is_continued_by(const PlotHeader& header) const;
    void begin_member(const std::string& name);
    void row(std::span<const double> values);
    void step(double end, double length, std::uint32_t order);
    void name_unknowns(const std::vector<std::string>& names);
    void activity(double begin, double end, std::span<const std::uint32_t> active);

    /// It has no panels if there was no row.
    [[nodiscard]] Figure figure() const;

private:
    struct Curve {
        std::string member;
        std::size_t pass; ///< from 1; a nested sweep has several for each member
        Trace trace;
    };
    using Abscissae = std::vector<std::shared_ptr<const std::vector<double>>>;

    [[nodiscard]] bool turns_back(double x) const;
    void begin_curve();
    void convert(std::span<const double> values);

    [[nodiscard]] std::optional<std::size_t> outer_column() const;
    [[nodiscard]] std::string name_of(std::size_t curve, std::optional<std::size_t> outer) const;
    [[nodiscard]] Axis x_axis() const;
    [[nodiscard]] Axis y_axis(Quantity quantity, std::size_t part) const;
    [[nodiscard]] Series series(std::size_t curve, std::size_t column, const Abscissae& abscissae) const;
    [[nodiscard]] std::vector<Panel> panels_by_quantity(const Abscissae& abscissae) const;
    [[nodiscard]] std::vector<Panel> panels_by_signal(const Abscissae& abscissae) const;
    [[nodiscard]] std::vector<Panel> method_panels() const;
    [[nodiscard]] std::string note() const;
    /// A complex signal has two columns: its level and its phase.
    [[nodiscard]] std::size_t parts() const { return header_.complex ? 2 : 1; }

    PlotHeader header_;
    std::vector<std::size_t> kept_; ///< the signals that are drawn
    std::vector<Curve> curves_;
    std::size_t curve_count_ = 0; ///< with those that there was no room for
    std::string member_;
    std::size_t passes_ = 0; ///< of this member
    std::vector<float> row_;
    std::optional<double> last_x_;
    double direction_ = 0;
    Trace steps_;
    std::optional<ActivityGrid> activity_;
};

} // namespace stampede::core
