#pragma once

#include "activity_grid.hpp"
#include "figures.hpp"
#include "trace.hpp"
#include "wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

namespace stampede::drawing {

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
    [[nodiscard]] Axis y_axis(std::uint32_t quantity, std::size_t part) const;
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

// These bound the memory of a run and the size of its page.
inline constexpr std::size_t most_values = std::size_t{1} << 22U;
inline constexpr std::size_t most_rows = 1'200'000, most_step_rows = 100'000;
inline constexpr std::size_t most_signals = 200, most_family_signals = 40; ///< of each quantity
inline constexpr std::size_t most_curves = 200;
inline constexpr std::size_t open_family_panels = 4;

struct QuantityLabel {
    std::uint32_t quantity;
    const char* label;
};
/// In the order of their panels.
inline constexpr QuantityLabel quantities[] = {{STAMPEDE_VOLTAGE, "voltage"},
                                               {STAMPEDE_CURRENT, "current"},
                                               {STAMPEDE_POWER, "power"},
                                               {STAMPEDE_TEMPERATURE, "temperature"},
                                               {STAMPEDE_CONDUCTANCE, "conductance"},
                                               {STAMPEDE_CAPACITANCE, "capacitance"},
                                               {STAMPEDE_RESISTANCE, "resistance"},
                                               {STAMPEDE_CHARGE, "charge"},
                                               {STAMPEDE_OTHER, "value"},
                                               {STAMPEDE_TIME, "value"},
                                               {STAMPEDE_FREQUENCY, "value"}};

inline bool spans_decades(const Panel& panel) {
    float least = INFINITY;
    float most = 0;
    for (const auto& series : panel.series)
        for (const float y : series.y) {
            if (y < 0) return false;
            if (y > 0) least = std::min(least, y);
            most = std::max(most, y);
        }
    return most > 10 * least;
}

/// Whether `other`, at its own points, leaves the straight lines of `first` by more than the tolerance.
inline bool strays(const Series& first, const Series& other, double tolerance) {
    const auto& x = *first.x;
    std::size_t right = 1;
    for (std::size_t k = 0; k < other.y.size(); ++k) {
        const double place = (*other.x)[k];
        while (right < x.size() && x[right] < place) ++right;
        if (right >= x.size()) return x.size() == 1;
        const double share = (place - x[right - 1]) / (x[right] - x[right - 1]);
        const double expected = first.y[right - 1] + share * (first.y[right] - first.y[right - 1]);
        if (std::abs(other.y[k] - expected) > tolerance) return true;
    }
    return false;
}

/// A family's inputs and supplies are alike in all members, and so of less interest.
inline bool members_differ(const Panel& panel) {
    const auto& first = panel.series[0];
    const auto [low, high] = std::minmax_element(first.y.begin(), first.y.end());
    const double tolerance = 0.005 * (*high - *low);
    return std::any_of(panel.series.begin() + 1, panel.series.end(),
                       [&](const Series& other) { return strays(first, other, tolerance); });
}

/// Opens the first few signals in which members differ. Each signal has `parts` panels.
inline void fold_family(std::span<Panel> panels, std::size_t parts) {
    std::size_t opened = 0;
    for (std::size_t k = 0; k < panels.size(); k += parts) {
        const auto signal = panels.subspan(k, parts);
        const bool last_chance = opened == 0 && k + parts == panels.size();
        const bool open = opened < open_family_panels &&
                          (last_chance || std::any_of(signal.begin(), signal.end(), members_differ));
        if (open) opened += parts;
        for (auto& panel : signal) panel.rank = open ? Panel::Rank::main : Panel::Rank::folded;
    }
}

inline Recording::Recording(const PlotHeader& header) : header_(header), steps_(2, most_step_rows) {
    for (const auto& [quantity, label] : quantities) {
        const auto limit = kept_.size() + (header.member.empty() ? most_signals : most_family_signals);
        for (std::size_t k = 1; k < header.signals.size() && kept_.size() < limit; ++k)
            if (header.signals[k].quantity == quantity) kept_.push_back(k);
    }
}

inline bool Recording::is_continued_by(const PlotHeader& header) const {
    const auto same_name = [](const Column& a, const Column& b) { return a.name == b.name; };
    return !member_.empty() && !header.member.empty() && header.member != member_ &&
           header.name == header_.name && header.complex == header_.complex &&
           std::equal(header.signals.begin(), header.signals.end(), header_.signals.begin(),
                      header_.signals.end(), same_name);
}

inline void Recording::begin_member(const std::string& name) {
    member_ = name;
    passes_ = 0;
    last_x_.reset();
}

inline void Recording::row(std::span<const double> values) {
    const double x = values[0];
    if (!std::isfinite(x)) return;
    if (!last_x_ || turns_back(x))
        begin_curve();
    else if (x != *last_x_)
        direction_ = x > *last_x_ ? 1 : -1;
    last_x_ = x;
    if (curve_count_ > most_curves) return;
    convert(values);
    curves_.back().trace.add(x, row_);
}

inline bool Recording::turns_back(double x) const {
    return (x - *last_x_) * direction_ < 0;
}

inline void Recording::begin_curve() {
    direction_ = 0;
    if (++curve_count_ > most_curves) return;
    row_.assign(kept_.size() * parts(), 0);
    const auto rows = std::min(most_rows, most_values / std::max<std::size_t>(row_.size(), 1));
    std::size_t held = 0;
    for (const auto& curve : curves_) held += curve.trace.x().size();
    if (held > rows)
        for (auto& curve : curves_) curve.trace.thin(std::max<std::size_t>(rows / curves_.size(), 512));
    curves_.push_back(
        {member_, ++passes_, Trace(row_.size(), rows, header_.signals[0].quantity == STAMPEDE_FREQUENCY)});
}

inline void Recording::convert(std::span<const double> values) {
    for (std::size_t k = 0; k < kept_.size(); ++k) {
        if (!header_.complex) {
            row_[k] = static_cast<float>(values[kept_[k]]);
            continue;
        }
        const double real = values[2 * kept_[k]];
        const double imaginary = values[2 * kept_[k] + 1];
        const double magnitude = std::hypot(real, imaginary);
        // The phase is unwrapped: it takes the turn nearest to the one before.
        const double before = std::isnan(row_[2 * k + 1]) ? 0 : row_[2 * k + 1];
        const double degrees = std::atan2(imaginary, real) * 180 / std::numbers::pi;
        row_[2 * k] = magnitude > 0 ? static_cast<float>(20 * std::log10(magnitude)) : NAN;
        row_[2 * k + 1] =
            magnitude > 0 ? static_cast<float>(before + std::remainder(degrees - before, 360)) : NAN;
    }
}

inline void Recording::step(double end, double length, std::uint32_t order) {
    if (!member_.empty()) return;
    const std::array values{static_cast<float>(length), static_cast<float>(order)};
    steps_.add(steps_.x().empty() ? end - length : std::max(end - length, steps_.x().back()), values);
    steps_.add(end, values);
}

inline void Recording::name_unknowns(const std::vector<std::string>& names) {
    if (member_.empty()) activity_.emplace(names);
}

inline void Recording::activity(double begin, double end, std::span<const std::uint32_t> active) {
    if (activity_) activity_->add(begin, end, active);
}

inline Figure Recording::figure() const {
    if (curves_.empty()) return {};
    Abscissae abscissae;
    for (const auto& curve : curves_) {
        auto x = std::make_shared<std::vector<double>>(curve.trace.x());
        std::sort(x->begin(), x->end());
        abscissae.push_back(std::move(x));
    }
    Figure figure{printable(header_.name), x_axis(),
                  curves_.size() > 1 ? panels_by_signal(abscissae) : panels_by_quantity(abscissae), note()};
    if (curves_.size() == 1 && !member_.empty()) figure.heading += ", " + printable(curves_[0].member);
    if (figure.x.logarithmic && !header_.complex)
        for (auto& panel : figure.panels) panel.y.logarithmic = spans_decades(panel);
    for (auto& panel : method_panels()) figure.panels.push_back(std::move(panel));
    return figure;
}

/// A nested sweep writes its outer variable last, and that stands still during each pass.
inline std::optional<std::size_t> Recording::outer_column() const {
    const auto last = std::find(kept_.begin(), kept_.end(), header_.signals.size() - 1);
    if (passes_ < 2 || header_.complex || kept_.size() < 2 || last == kept_.end()) return std::nullopt;
    const auto column = static_cast<std::size_t>(last - kept_.begin());
    for (const auto& curve : curves_) {
        const auto values = curve.trace.column(column);
        if (std::adjacent_find(values.begin(), values.end(), std::not_equal_to()) != values.end())
            return std::nullopt;
    }
    return column;
}

inline std::string Recording::name_of(std::size_t curve, std::optional<std::size_t> outer) const {
    const auto& [member, pass, trace] = curves_[curve];
    if (!outer && passes_ < 2 && pass == 1) return member;
    const auto& signal = header_.signals.back();
    return (member.empty() ? "" : member + ", ") +
           (outer ? signal.name + '=' + engineering(trace.column(*outer)[0], unit_of(signal.quantity))
                  : fmt::format("pass {}", pass));
}

inline Axis Recording::x_axis() const {
    const auto& signal = header_.signals[0];
    const auto& x = curves_[0].trace.x();
    // Frequencies that are evenly spaced get an even axis.
    const bool geometric = x.size() > 2 && x[0] > 0 && x.back() - x[x.size() - 2] > 1.5 * (x[1] - x[0]);
    return {printable(signal.name), std::string(unit_of(signal.quantity)),
            signal.quantity == STAMPEDE_FREQUENCY && geometric};
}

inline Axis Recording::y_axis(std::uint32_t quantity, std::size_t part) const {
    const std::string unit(unit_of(quantity));
    if (header_.complex) return part == 0 ? Axis{"magnitude", "dB" + unit} : Axis{"phase", "°"};
    const auto* known = std::ranges::find(quantities, quantity, &QuantityLabel::quantity);
    return {known != std::end(quantities) ? known->label : "value", unit};
}

inline Series Recording::series(std::size_t curve, std::size_t column, const Abscissae& abscissae) const {
    const auto& trace = curves_[curve].trace;
    Series series{"", abscissae[curve], trace.column(column)};
    if (trace.x().front() > trace.x().back()) std::reverse(series.y.begin(), series.y.end());
    return series;
}

inline std::vector<Panel> Recording::panels_by_quantity(const Abscissae& abscissae) const {
    std::vector<Panel> panels;
    for (const auto& [quantity, label] : quantities)
        for (std::size_t part = 0; part < parts(); ++part) {
            Panel panel{y_axis(quantity, part)};
            for (std::size_t k = 0; k < kept_.size(); ++k) {
                const auto& signal = header_.signals[kept_[k]];
                if (signal.quantity != quantity) continue;
                const auto position = panel.series.size();
                auto& added = panel.series.emplace_back(series(0, k * parts() + part, abscissae));
                added.name = printable(signal.name);
                added.colour = palette[position % palette.size()];
                added.shown = position < palette.size();
            }
            if (!panel.series.empty()) panels.push_back(std::move(panel));
        }
    return panels;
}

inline std::vector<Panel> Recording::panels_by_signal(const Abscissae& abscissae) const {
    std::vector<Panel> panels;
    const auto outer = outer_column();
    for (std::size_t column = 0; column < row_.size(); ++column) {
        if (column == outer) continue;
        const auto& signal = header_.signals[kept_[column / parts()]];
        auto& panel = panels.emplace_back(Panel{y_axis(signal.quantity, column % parts())});
        panel.y.label = printable(signal.name) + (header_.complex ? ' ' + panel.y.label : "");
        for (std::size_t curve = 0; curve < curves_.size(); ++curve) {
            auto& added = panel.series.emplace_back(series(curve, column, abscissae));
            added.name = printable(name_of(curve, outer));
            added.colour = colour_of(curve, curves_.size());
        }
    }
    fold_family(panels, parts());
    return panels;
}

inline std::vector<Panel> Recording::method_panels() const {
    std::vector<Panel> panels;
    if (activity_ && !activity_->empty())
        panels.push_back({{"active unknowns"}, Panel::Style::map, Panel::Rank::main, {}, activity_->map()});
    if (steps_.x().empty()) return panels;
    const auto x = std::make_shared<const std::vector<double>>(steps_.x());
    const std::array axes{Axis{"step", "s", true}, Axis{"order", "", false, true}};
    for (std::size_t k = 0; k < axes.size(); ++k)
        panels.push_back({axes[k],
                          Panel::Style::lines,
                          Panel::Rank::detail,
                          {{axes[k].label, x, steps_.column(k), palette[0]}}});
    return panels;
}

inline std::string Recording::note() const {
    std::string note;
    if (const auto signals = header_.signals.size() - 1; kept_.size() < signals)
        note += fmt::format("{} of {} signals are kept; 'save' picks them. ", kept_.size(), signals);
    if (curve_count_ > curves_.size())
        note += fmt::format("The first {} of {} curves are kept. ", curves_.size(), curve_count_);
    if (std::any_of(curves_.begin(), curves_.end(), [](const Curve& curve) { return curve.trace.thinned(); }))
        note += "Thinned, with all extremes kept. ";
    if (!note.empty()) note.pop_back();
    return note;
}

} // namespace stampede::drawing
