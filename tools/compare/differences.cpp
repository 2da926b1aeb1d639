#include "compare/differences.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <map>

namespace stampede::core {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// As a share of a transient's length, how far apart two runs may place anything, and how far an edge: that
/// would otherwise differ by its whole height.
constexpr double hair = 1e-4, hair_of_edge = 2e-3;
/// As a share of the time gone by, how far the rest of a signal may go along with its edges: an oscillator
/// whose period is right to the default reltol drifts by this.
constexpr double drift = 1e-3;
/// An edge covers this share of the signal's scale within the time by which it may move.
constexpr double height_of_edge = 0.1;
/// A swing below this share of a signal's value is no more than the check's own error, a few times its
/// reltol. The signal is then a constant, and held against its value.
constexpr double stillness = 5e-6;
/// What rounding leaves in a signal that should be 0, as a share of the largest of its kind.
constexpr double rounding_noise = 1e-9;

bool is_transient(const PlotHeader& header) {
    return header.swept && header.signals[0].quantity == STAMPEDE_TIME;
}

std::complex<double> value_of(const SpooledPlot& plot, std::size_t row, std::size_t signal) {
    const double* values = plot.row(row);
    return plot.header.complex ? std::complex(values[2 * signal], values[2 * signal + 1]) : values[signal];
}

struct Range {
    double low = infinity, high = -infinity;

    void cover(double value) {
        low = std::min(low, value);
        high = std::max(high, value);
    }
    [[nodiscard]] double peak() const { return std::max({-low, high, 0.0}); }
    [[nodiscard]] double distance(double value) const { return std::max({low - value, value - high, 0.0}); }
};

/// For each signal its swing; or its size, if it is constant or the sweep is one of frequency. Either is
/// raised so far that noise passes.
std::vector<double> scales_of(const SpooledPlot& plot, const Resolution& resolution) {
    const PlotHeader& header = plot.header;
    std::vector<Range> ranges(header.signals.size());
    for (std::size_t row = 0; row < plot.row_count(); ++row)
        for (std::size_t k = header.swept ? 1 : 0; k < ranges.size(); ++k)
            if (const double value = header.complex ? std::abs(value_of(plot, row, k)) : plot.row(row)[k];
                std::isfinite(value))
                ranges[k].cover(value);
    std::map<std::uint32_t, double> largest;
    for (std::size_t k = 0; k < ranges.size(); ++k) {
        double& of_its_kind = largest[header.signals[k].quantity];
        of_its_kind = std::max(of_its_kind, ranges[k].peak());
    }
    // A few figures of no stated quantity, such as a gain and a resistance, are not of one kind.
    if (!header.swept && !header.tabulated) largest[STAMPEDE_OTHER] = 0;

    const bool small_signal = header.swept && header.signals[0].quantity == STAMPEDE_FREQUENCY;
    std::vector<double> scales;
    for (std::size_t k = 0; k < ranges.size(); ++k) {
        const std::uint32_t quantity = header.signals[k].quantity;
        const double resolved = small_signal                   ? 0
                                : quantity == STAMPEDE_VOLTAGE ? resolution.voltage
                                : quantity == STAMPEDE_CURRENT ? resolution.current
                                                               : 0;
        const double noise = std::max(resolved, rounding_noise * largest[quantity]);
        const double swing = ranges[k].high - ranges[k].low, peak = ranges[k].peak();
        scales.push_back(
            std::max(!small_signal && swing > stillness * peak ? swing : peak, noise / allowed_share));
    }
    return scales;
}

void compare_rows(const SpooledPlot& plot, const SpooledPlot& reference, std::span<Difference> found) {
    for (std::size_t row = 0; row < plot.row_count(); ++row)
        for (std::size_t k = 0; k < found.size(); ++k) {
            const auto ours = value_of(plot, row, k), theirs = value_of(reference, row, k);
            if (ours == theirs || (std::isnan(ours.real()) && std::isnan(theirs.real()))) continue;
            const double distance = std::abs(ours - theirs),
                         amount = std::isnan(distance) ? infinity : distance;
            if (amount <= found[k].amount) continue;
            found[k].amount = amount;
            found[k].at = plot.row(row)[0];
        }
}

double length_of(const SpooledPlot& transient) {
    return transient.row(transient.row_count() - 1)[0] - transient.row(0)[0];
}

/// How far each signal's edges may move: by the allowed share of its mean period, so that no pulse
/// is taken for its neighbour.
std::vector<double> edge_reaches(const SpooledPlot& transient, std::span<const double> scales) {
    std::vector<double> travels(scales.size()), reaches(scales.size());
    for (std::size_t row = 1; row < transient.row_count(); ++row)
        for (std::size_t k = 1; k < scales.size(); ++k)
            travels[k] += std::abs(transient.row(row)[k] - transient.row(row - 1)[k]);
    for (std::size_t k = 1; k < scales.size(); ++k)
        reaches[k] =
            length_of(transient) * std::min(hair_of_edge, allowed_share * 2 * scales[k] / travels[k]);
    return reaches;
}

/// A transient's rows, joined by straight lines, around a time that only rises.
class Surroundings {
public:
    explicit Surroundings(const SpooledPlot& plot) : plot_(plot), last_(plot.row_count() - 1) {}

    void move_to(double t) {
        t_ = t;
        while (row_ < last_ && time(row_ + 1) <= t) ++row_;
    }

    /// The values that a signal takes within `reach`, from the middle outwards until they `suffice`.
    template <class Test>
    [[nodiscard]] Range values(std::size_t signal, double reach, Test suffice) const {
        Range range;
        range.cover(at(row_, t_, signal));
        std::size_t back = row_, ahead = row_;
        for (bool goes_on = true; goes_on;) {
            if (suffice(range)) return range;
            const bool earlier = back > 0 && time(back) > t_ - reach;
            const bool later = ahead < last_ && time(ahead + 1) <= t_ + reach;
            if (earlier) range.cover(plot_.row(back--)[signal]);
            if (later) range.cover(plot_.row(++ahead)[signal]);
            goes_on = earlier || later;
        }
        range.cover(at(back, t_ - reach, signal));
        range.cover(at(ahead, t_ + reach, signal));
        return range;
    }

private:
    [[nodiscard]] double time(std::size_t row) const { return plot_.row(row)[0]; }
    /// On the line that starts at this row. The last line goes on, since the end may cut a late edge short.
    [[nodiscard]] double at(std::size_t row, double t, std::size_t signal) const {
        const double value = plot_.row(row)[signal];
        if (t <= time(row) || last_ == 0) return value;
        const std::size_t other = row < last_ ? row + 1 : row - 1;
        if (time(other) == time(row)) return value;
        return value + (t - time(row)) / (time(other) - time(row)) * (plot_.row(other)[signal] - value);
    }

    const SpooledPlot& plot_;
    std::size_t last_, row_ = 0;
    double t_ = 0;
};

/// Raises the differences to how far each point of one transient is from the other.
void compare_points(const SpooledPlot& points, const SpooledPlot& other,
                    std::span<const double> reaches_of_edges, std::span<Difference> found) {
    const double least_reach = hair * length_of(points);
    Surroundings around(other);
    for (std::size_t row = 0; row < points.row_count(); ++row) {
        const double* values = points.row(row);
        around.move_to(values[0]);
        for (std::size_t k = 1; k < found.size(); ++k) {
            const auto is_no_worse = [&](const Range& range) {
                return range.distance(values[k]) <= found[k].amount;
            };
            const auto is_edge = [&](const Range& range) {
                return range.high - range.low >= height_of_edge * found[k].scale;
            };
            const double reach = std::max(least_reach, std::min(drift * values[0], reaches_of_edges[k]));
            Range range = around.values(k, reach, is_no_worse);
            if (!is_no_worse(range) && reaches_of_edges[k] > reach) {
                const Range wider = around.values(k, reaches_of_edges[k], [&](const Range& so_far) {
                    return is_edge(so_far) && is_no_worse(so_far);
                });
                if (is_edge(wider)) range = wider;
            }
            if (is_no_worse(range)) continue;
            found[k].amount = range.distance(values[k]);
            found[k].at = values[0];
        }
    }
}

} // namespace

bool are_comparable(const SpooledPlot& plot, const SpooledPlot& reference) {
    const auto same_name = [](const Column& a, const Column& b) { return a.name == b.name; };
    const auto &ours = plot.header.signals, &theirs = reference.header.signals;
    if (!std::equal(ours.begin(), ours.end(), theirs.begin(), theirs.end(), same_name)) return false;
    return plot.row_count() == reference.row_count() ||
           (is_transient(plot.header) && plot.row_count() > 0 && reference.row_count() > 0);
}

std::vector<Difference> differences(const SpooledPlot& plot, const SpooledPlot& reference,
                                    const Resolution& resolution) {
    const std::vector<double> scales = scales_of(reference, resolution);
    std::vector<Difference> found;
    for (std::size_t k = 0; k < scales.size(); ++k) found.push_back({plot.header.signals[k], 0, scales[k]});
    if (is_transient(plot.header) && plot.row_count() > 0) {
        const std::vector<double> reaches = edge_reaches(reference, scales);
        // One way finds what the run has missed, the other what it has made up.
        compare_points(reference, plot, reaches, found);
        compare_points(plot, reference, reaches, found);
    } else {
        compare_rows(plot, reference, found);
    }
    if (plot.header.swept) found.erase(found.begin());
    return found;
}

} // namespace stampede::core
