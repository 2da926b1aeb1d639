#include "library/stored_results.hpp"

#include "netlist/signal_names.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace stampede::core {
namespace {

std::optional<stampede_vector> column_of(const StoredPlot& plot, const std::string& name) {
    const auto found = std::ranges::find(plot.header.signals, name, &Column::name);
    if (found == plot.header.signals.end() || plot.values.empty()) return std::nullopt;
    const auto place =
        static_cast<std::size_t>(found - plot.header.signals.begin()) * (plot.header.complex ? 2 : 1);
    std::uint32_t flags = plot.header.flags() & (STAMPEDE_SWEPT | STAMPEDE_COMPLEX);
    if (place == 0 && plot.header.swept) flags = STAMPEDE_SWEPT;
    return stampede_vector{&plot.values[place], plot.row_count(), plot.width(), flags, found->quantity};
}

/// In a table with a row for each device and a column for each output.
std::optional<stampede_vector> cell_of(const Table& table, const std::string& name) {
    const std::size_t open = name.rfind('[');
    if (!name.starts_with('@') || open == name.npos) return std::nullopt;
    const auto column = std::ranges::find(table.columns, name.substr(open + 1, name.size() - open - 2));
    for (const auto& row : table.rows)
        if (column != table.columns.end() && row[0].text == name.substr(1, open - 1))
            return stampede_vector{&row[column - table.columns.begin()].number, 1, 1, 0, STAMPEDE_OTHER};
    return std::nullopt;
}

void join(std::vector<Table>& joined, const StoredPoint& point, const Table& table) {
    std::vector<std::string> columns = point.names;
    columns.insert(columns.end(), table.columns.begin(), table.columns.end());
    auto family = std::ranges::find_if(
        joined, [&](const Table& other) { return other.name == table.name && other.columns == columns; });
    if (family == joined.end()) family = joined.insert(family, {table.name, columns});
    for (const auto& row : table.rows) {
        auto& cells = family->rows.emplace_back(point.coordinates.begin(), point.coordinates.end());
        cells.insert(cells.end(), row.begin(), row.end());
    }
}

const StoredPoint* point_at(const stampede_results* results, std::uint32_t point) {
    return point < results->points.size() ? results->points[point].get() : nullptr;
}

} // namespace

void StoredPoint::seal() {
    plain_names = plain_texts(names);
    abi = {sizeof abi, count_of(names), plain_names.data(), coordinates.data(),
           failure.empty() ? nullptr : failure.c_str()};
    for (StoredPlot& plot : sink.plots) {
        if (!label.empty()) plot.header.member = label;
        plain_plots.emplace_back(plot.header);
    }
    for (const Table& table : sink.tables) plain_tables.emplace_back(table);
    for (const Measurement& m : measurements)
        plain_measurements.push_back({sizeof(stampede_measurement), m.name.c_str(), m.value, m.low, m.high,
                                      m.failure.empty() ? nullptr : m.failure.c_str(), m.scale});
}

std::optional<stampede_vector> StoredPoint::find(std::uint32_t plot, const std::string& name) const {
    for (std::size_t k = sink.plots.size(); k-- > 0;)
        if (const auto found =
                plot == k || plot == STAMPEDE_ANY_PLOT ? column_of(sink.plots[k], name) : std::nullopt)
            return found;
    const bool is_steady =
        plot == STAMPEDE_ANY_PLOT || (plot < sink.plots.size() && !sink.plots[plot].header.swept);
    for (const Table& table : sink.tables)
        if (const auto found = is_steady ? cell_of(table, name) : std::nullopt) return found;
    return std::nullopt;
}

void replay(std::span<const StoredPoint* const> points, Sink& sink) {
    std::vector<Table> tables;
    for (const StoredPoint* point : points) {
        for (const StoredPlot& plot : point->sink.plots) {
            sink.begin_plot(plot.header);
            for (std::size_t k = 0; k < plot.row_count(); ++k) sink.row(plot.row(k));
            sink.end_plot();
        }
        for (const Table& table : point->sink.tables) join(tables, *point, table);
        for (const Measurement& m : point->measurements)
            join(tables, *point, {"measurements", {"name", "value"}, {{m.name, m.value}}});
    }
    for (const Table& table : tables) sink.table(table);
    sink.finish();
}

} // namespace stampede::core

using namespace stampede::core;

void stampede_release(stampede_results* results) {
    delete results;
}

const stampede_point* stampede_point_at(const stampede_results* results, uint32_t point) {
    const StoredPoint* stored = point_at(results, point);
    return stored != nullptr ? &stored->abi : nullptr;
}

const stampede_plot* stampede_plot_at(const stampede_results* results, uint32_t point, uint32_t plot,
                                      const double** values, size_t* row_count) {
    const StoredPoint* stored = point_at(results, point);
    if (stored == nullptr || plot >= stored->plain_plots.size()) return nullptr;
    *values = stored->sink.plots[plot].values.data();
    *row_count = stored->sink.plots[plot].row_count();
    return &stored->plain_plots[plot].abi;
}

const stampede_table* stampede_table_at(const stampede_results* results, uint32_t point, uint32_t table) {
    const StoredPoint* stored = point_at(results, point);
    return stored != nullptr && table < stored->plain_tables.size() ? &stored->plain_tables[table].abi
                                                                    : nullptr;
}

const stampede_measurement* stampede_measurement_at(const stampede_results* results, uint32_t point,
                                                    uint32_t measurement) {
    const StoredPoint* stored = point_at(results, point);
    if (stored == nullptr || measurement >= stored->plain_measurements.size()) return nullptr;
    return &stored->plain_measurements[measurement];
}

uint32_t stampede_find(const stampede_results* results, uint32_t point, uint32_t plot, const char* name,
                       stampede_vector* out) try {
    const StoredPoint* stored = point_at(results, point);
    if (stored == nullptr) return 0;
    const std::string exact = lower(name);
    auto found = stored->find(plot, exact);
    // A part of a signal, such as vdb(out), is not the signal.
    if (!found && !names_a_part(exact)) found = stored->find(plot, plain_signal(exact));
    if (!found && !names_a_part(exact)) found = stored->find(plot, without_letter(plain_signal(exact)));
    if (found) *out = *found;
    return found ? 1 : 0;
} catch (const std::bad_alloc&) {
    return 0;
}
