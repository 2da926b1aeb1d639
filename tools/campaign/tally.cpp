#include "campaign/tally.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

std::string verdict_of(const Measurement& measurement) {
    if (!measurement.failure.empty()) return "not measured: " + measurement.failure;
    if (!measurement.has_limits()) return "";
    if (measurement.passes()) return "pass";
    return measurement.value < measurement.low ? "fail: too low" : "fail: too high";
}

std::string verdict_of(const PointResult& point) {
    if (point.outcome != PointResult::Outcome::done) return "error: " + point.error;
    std::vector<std::string> missing, outside;
    for (const Measurement& measurement : point.measurements)
        if (!measurement.passes())
            (measurement.failure.empty() ? outside : missing).push_back(measurement.name);
    if (!missing.empty()) return "not measured: " + listed(missing);
    return outside.empty() ? "" : "fail: " + listed(outside);
}

/// The count, the mean, the sample standard deviation and the extremes.
std::vector<double> moments(const std::vector<double>& values) {
    const auto n = static_cast<double>(values.size());
    if (values.empty()) return {n, no_value, no_value, no_value, no_value};
    // Summed about the first, so that equal values have no deviation.
    double mean = 0, squares = 0;
    for (const double value : values) mean += value - values[0];
    mean = values[0] + mean / n;
    for (const double value : values) squares += (value - mean) * (value - mean);
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    return {n, mean, std::sqrt(squares / (n - 1)), *least, *most};
}

template <class Item>
std::vector<Item> joined(std::vector<Item> first, const std::vector<Item>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

} // namespace

Table measurement_table(std::span<const Measurement> measurements) {
    const bool has_verdicts = std::any_of(measurements.begin(), measurements.end(),
                                          [](const Measurement& m) { return !verdict_of(m).empty(); });
    Table table{"measurements", {"name", "value"}, {}};
    if (has_verdicts) table.columns.emplace_back("result");
    for (const Measurement& measurement : measurements) {
        table.rows.push_back({measurement.name, measurement.value});
        if (has_verdicts) table.rows.back().emplace_back(verdict_of(measurement));
    }
    return table;
}

void Tally::add(PointResult result) {
    for (std::size_t k = 0; k < result.tables.size(); ++k) join(k, std::move(result.tables[k]));
    for (const Measurement& measurement : result.measurements) {
        Series& series = series_for(measurement.name);
        series.has_limits = series.has_limits || measurement.has_limits();
        series.samples.push_back({measurement.value, measurement.passes()});
    }
    verdicts_.push_back(verdict_of(result));
    for (Series& series : series_) series.samples.resize(verdicts_.size());
}

/// The first of this name that still lacks the present point.
Tally::Series& Tally::series_for(const std::string& name) {
    for (Series& series : series_)
        if (series.name == name && series.samples.size() == verdicts_.size()) return series;
    return series_.emplace_back(Series{name, false, std::vector<Sample>(verdicts_.size())});
}

void Tally::join(std::size_t position, Table table) {
    const auto columns = joined(plan_.coordinate_names(), table.columns);
    auto family = std::find_if(tables_.begin(), tables_.end(), [&](const auto& known) {
        return known.first == position && known.second.name == table.name && known.second.columns == columns;
    });
    if (family == tables_.end()) family = tables_.insert(family, {position, {table.name, columns, {}}});
    for (const auto& row : table.rows)
        family->second.rows.push_back(joined(coordinates(verdicts_.size()), row));
}

std::vector<Cell> Tally::coordinates(std::size_t point) const {
    const auto values = plan_.coordinates(static_cast<std::uint32_t>(point));
    return {values.begin(), values.end()};
}

void Tally::write(Sink& sink) const {
    for (const auto& family : tables_) sink.table(family.second);
    const bool all_pass = std::all_of(verdicts_.begin(), verdicts_.end(),
                                      [](const std::string& verdict) { return verdict.empty(); });
    if (verdicts_.empty() || (series_.empty() && all_pass)) return;
    sink.table(points_table());
    if (plan_.samples() > 0) sink.table(statistics_table());
}

Table Tally::points_table() const {
    Table table{"measurements", plan_.coordinate_names(), {}};
    for (const Series& series : series_) {
        if (plan_.samples() > 0) table.histograms.push_back(table.columns.size());
        table.columns.push_back(series.name);
    }
    table.columns.emplace_back("result");
    const bool has_limits =
        std::any_of(series_.begin(), series_.end(), [](const Series& series) { return series.has_limits; });
    for (std::size_t point = 0; point < verdicts_.size(); ++point) {
        auto& row = table.rows.emplace_back(coordinates(point));
        for (const Series& series : series_) row.emplace_back(series.samples[point].value);
        row.emplace_back(!verdicts_[point].empty() ? verdicts_[point] : has_limits ? "pass" : "done");
    }
    return table;
}

/// A sample that failed to run, or to be measured, counts against the yield.
Table Tally::statistics_table() const {
    Table table{"statistics", plan_.coordinate_names(), {}};
    table.columns.pop_back();
    table.columns =
        joined(table.columns, {"name", "samples", "mean", "deviation", "minimum", "maximum", "yield %"});
    for (std::size_t first = 0; first < verdicts_.size(); first += plan_.samples()) {
        const std::size_t count = std::min<std::size_t>(plan_.samples(), verdicts_.size() - first);
        const auto percent = [&](std::ptrdiff_t passed) {
            return 100 * static_cast<double>(passed) / static_cast<double>(count);
        };
        const auto add_row = [&](const std::string& name, const std::vector<double>& figures, double yield) {
            auto& row = table.rows.emplace_back(coordinates(first));
            row.back() = name; // in place of the sample's number
            for (const double figure : figures) row.emplace_back(figure);
            row.emplace_back(yield);
        };
        for (const Series& series : series_) {
            std::vector<double> values;
            std::ptrdiff_t passed = 0;
            for (const Sample& sample : std::span(series.samples).subspan(first, count)) {
                if (!std::isnan(sample.value)) values.push_back(sample.value);
                if (sample.passes) ++passed;
            }
            add_row(series.name, moments(values), series.has_limits ? percent(passed) : no_value);
        }
        const auto verdicts = std::span(verdicts_).subspan(first, count);
        const double yield = percent(std::count(verdicts.begin(), verdicts.end(), ""));
        add_row("all together", {static_cast<double>(count), no_value, no_value, no_value, no_value}, yield);
    }
    return table;
}

} // namespace stampede::core
