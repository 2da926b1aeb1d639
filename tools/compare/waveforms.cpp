#include "compare/waveforms.hpp"

#include "support/diagnostics.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

std::size_t column_of(const std::string& name, const std::vector<Column>& signals) {
    std::vector<std::string> names;
    for (const auto& signal : signals) names.push_back(signal.name);
    const auto found = std::find(names.begin(), names.end(), lower(name));
    if (found == names.end()) throw InputError("no signal '" + name + "' is saved" + suggestion(name, names));
    return found - names.begin();
}

std::vector<std::size_t> usual_columns(const std::vector<Column>& signals) {
    const auto is_voltage = [](const Column& signal) { return signal.quantity == STAMPEDE_VOLTAGE; };
    const bool has_voltages = std::any_of(signals.begin(), signals.end(), is_voltage);
    std::vector<std::size_t> candidates, columns;
    for (std::size_t k = 1; k < signals.size(); ++k)
        if (!has_voltages || is_voltage(signals[k])) candidates.push_back(k);
    const auto count = std::min(candidates.size(), WaveformSink::most_signals);
    for (std::size_t k = 0; k < count; ++k) columns.push_back(candidates[k * candidates.size() / count]);
    return columns;
}

/// One signal of a plot as a smooth function of time.
class Curve {
public:
    Curve(const StoredPlot& plot, std::size_t column) : plot_(plot), column_(column) {}

    /// A cubic through the two points around t and two more, each from the smoother side: so it does not
    /// reach across a corner. Times must not fall from call to call.
    double at(double t) {
        const auto rows = plot_.row_count();
        while (left_ + 2 < rows && time(left_ + 1) < t) ++left_;
        if (rows < 2 || time(left_ + 1) == time(left_)) return value(left_);

        std::size_t first = left_;
        double sum = value(first) + difference(first, 2) * (t - time(first));
        for (std::size_t count = 3; count <= std::min<std::size_t>(4, rows); ++count) {
            double product = 1;
            for (std::size_t k = first; k + 1 < first + count; ++k) product *= t - time(k);
            const double back = first > 0 ? difference(first - 1, count) : INFINITY;
            const double ahead = first + count <= rows ? difference(first, count) : INFINITY;
            if (!std::isfinite(back) && !std::isfinite(ahead)) break;
            const bool go_back = !std::isfinite(ahead) || std::abs(back) < std::abs(ahead);
            sum += (go_back ? back : ahead) * product;
            if (go_back) --first;
        }
        return sum;
    }

    [[nodiscard]] double peak() const {
        double most = 0;
        for (std::size_t k = 0; k < plot_.row_count(); ++k) most = std::max(most, std::abs(value(k)));
        return most;
    }

private:
    [[nodiscard]] double time(std::size_t k) const { return plot_.row(k)[0]; }
    [[nodiscard]] double value(std::size_t k) const { return plot_.row(k)[column_]; }

    /// The divided difference over `count` points.
    [[nodiscard]] double difference(std::size_t first, std::size_t count) const {
        if (count == 1) return value(first);
        return (difference(first + 1, count - 1) - difference(first, count - 1)) /
               (time(first + count - 1) - time(first));
    }

    const StoredPlot& plot_;
    std::size_t column_, left_ = 0;
};

/// A point counts for the shorter of the gaps beside it. Those at a jump then count for next to nothing: a
/// shift of the jump by a hair is no error of its full height.
double rms_deviation(const StoredPlot& plot, std::size_t column, Curve reference) {
    double sum = 0, total = 0;
    for (std::size_t k = 1; k < plot.row_count(); ++k) {
        const double t = plot.row(k)[0];
        double weight = t - plot.row(k - 1)[0];
        if (k + 1 < plot.row_count()) weight = std::min(weight, plot.row(k + 1)[0] - t);
        const double deviation = plot.row(k)[column] - reference.at(t);
        sum += weight * deviation * deviation;
        total += weight;
    }
    return total > 0 ? std::sqrt(sum / total) : 0;
}

} // namespace

void WaveformSink::begin_plot(const PlotHeader& header) {
    if (!header.swept || header.signals[0].quantity != STAMPEDE_TIME) return;
    if (names_.empty()) columns_ = usual_columns(header.signals);
    for (const auto& name : names_) columns_.push_back(column_of(name, header.signals));
    columns_.insert(columns_.begin(), 0);
    auto& kept = plots.emplace_back().header;
    kept.title = header.title;
    for (const auto column : columns_) kept.signals.push_back(header.signals[column]);
}

void WaveformSink::row(std::span<const double> values) {
    for (const auto column : columns_) plots.back().values.push_back(values[column]);
}

double relative_error(const StoredPlot& plot, const StoredPlot& reference) {
    const auto& signals = reference.header.signals;
    std::vector<double> peaks(signals.size());
    for (std::size_t k = 1; k < signals.size(); ++k) peaks[k] = Curve(reference, k).peak();

    double worst = 0;
    for (std::size_t k = 1; k < signals.size(); ++k) {
        // A signal that stays near zero is measured against the others of its kind.
        double scale = peaks[k];
        for (std::size_t other = 1; other < signals.size(); ++other)
            if (signals[other].quantity == signals[k].quantity) scale = std::max(scale, 1e-3 * peaks[other]);
        if (scale > 0) worst = std::max(worst, rms_deviation(plot, k, Curve(reference, k)) / scale);
    }
    return worst;
}

} // namespace stampede::core
