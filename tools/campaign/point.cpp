#include "campaign/point.hpp"

#include "campaign/bytes.hpp"

#include <algorithm>
#include <array>

namespace stampede::core {
namespace {

enum class Record : std::uint8_t {
    begin_plot,
    row,
    end_plot,
    table,
    message,
    measurement,
    failure,
    statistics
};

/// A plot of one row with more values than this gives no columns to the campaign's table.
constexpr std::size_t most_tabulated = 32;

// Journals hold these numbers, so they never change.
enum class CellKind : std::uint8_t { empty, number, text };
constexpr std::array<std::uint32_t, 5> first_quantities{STAMPEDE_TIME, STAMPEDE_FREQUENCY, STAMPEDE_VOLTAGE,
                                                        STAMPEDE_CURRENT, STAMPEDE_OTHER};

/// Any later quantity is kept under its own number.
std::uint32_t code_of(std::uint32_t quantity) {
    const auto found = std::ranges::find(first_quantities, quantity);
    return found != first_quantities.end() ? found - first_quantities.begin() : quantity;
}

std::uint32_t quantity_of(std::uint32_t code) {
    return code < first_quantities.size() ? first_quantities[code] : code;
}

void put_cell(std::string& bytes, const Cell& cell) {
    if (cell.text) return put_all(bytes, CellKind::text, *cell.text);
    if (cell.has_number()) return put_all(bytes, CellKind::number, cell.number);
    put(bytes, CellKind::empty);
}

Cell get_cell(ByteReader& reader) {
    switch (reader.get<CellKind>()) {
    case CellKind::number: return reader.get<double>();
    case CellKind::text: return reader.get<std::string>();
    default: return {};
    }
}

class Recorder final : public Sink {
public:
    explicit Recorder(bool keep_sweeps) : keep_sweeps_(keep_sweeps) {}

    void begin_plot(const PlotHeader& header) override {
        plot_ = header;
        measured_ =
            !plot_.swept && !plot_.complex && !plot_.tabulated && plot_.signals.size() <= most_tabulated;
        if (!kept()) return;
        put_all(bytes_, Record::begin_plot, plot_.title, plot_.name, plot_.member, plot_.swept, plot_.complex,
                plot_.tabulated || measured_, plot_.signals.size());
        for (const Column& signal : plot_.signals) put_all(bytes_, signal.name, code_of(signal.quantity));
    }
    void row(std::span<const double> values) override {
        if (!kept()) return;
        put(bytes_, Record::row);
        bytes_.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
        for (std::size_t k = 0; measured_ && k < values.size(); ++k) add({plot_.signals[k].name, values[k]});
    }
    void end_plot() override {
        if (kept()) put(bytes_, Record::end_plot);
    }
    void table(const Table& table) override {
        put_all(bytes_, Record::table, table.name, table.columns.size(), table.rows.size());
        for (const std::string& column : table.columns) put(bytes_, column);
        for (const auto& row : table.rows)
            for (std::size_t k = 0; k < table.columns.size(); ++k)
                put_cell(bytes_, k < row.size() ? row[k] : Cell());
    }

    void add(const Measurement& m) {
        put_all(bytes_, Record::measurement, m.name, m.value, m.low, m.high, m.failure);
    }
    void add(Severity severity, const std::string& text) { put_all(bytes_, Record::message, severity, text); }
    void add(PointResult::Outcome outcome, std::string_view error) {
        put_all(bytes_, Record::failure, outcome, error);
    }

    std::string finish(const Statistics& work) && {
        put_all(bytes_, Record::statistics, work.unknowns, work.setup_seconds, work.transient_seconds,
                work.method);
        for (const std::uint64_t count : {work.steps, work.rejected_steps, work.newton_iterations,
                                          work.device_evaluations, work.factorizations})
            put(bytes_, count);
        put(bytes_, work.extra.size());
        for (const auto& [name, value] : work.extra) put_all(bytes_, name, value);
        return std::move(bytes_);
    }

private:
    [[nodiscard]] bool kept() const { return keep_sweeps_ || !plot_.swept; }

    bool keep_sweeps_;
    PlotHeader plot_;
    bool measured_ = false;
    std::string bytes_;
};

PlotHeader get_header(ByteReader& reader, const std::string& member) {
    PlotHeader plot;
    reader.get_all(plot.title, plot.name, plot.member, plot.swept, plot.complex, plot.tabulated);
    plot.member = plot.member.empty() ? member : member + ' ' + plot.member;
    plot.signals.resize(reader.get<std::size_t>());
    for (Column& signal : plot.signals) {
        signal.name = reader.get<std::string>();
        signal.quantity = quantity_of(reader.get<std::uint32_t>());
    }
    return plot;
}

Table get_table(ByteReader& reader) {
    Table table;
    table.name = reader.get<std::string>();
    table.columns.resize(reader.get<std::size_t>());
    table.rows.resize(reader.get<std::size_t>());
    for (std::string& column : table.columns) column = reader.get<std::string>();
    for (auto& row : table.rows)
        for (std::size_t k = 0; k < table.columns.size(); ++k) row.push_back(get_cell(reader));
    return table;
}

void add_work(ByteReader& reader, Statistics& sum) {
    sum.unknowns = std::max(sum.unknowns, reader.get<std::uint64_t>());
    sum.setup_seconds += reader.get<double>();
    sum.transient_seconds += reader.get<double>();
    if (auto method = reader.get<std::string>(); !method.empty()) sum.method = std::move(method);
    for (Counter* counter : {&sum.steps, &sum.rejected_steps, &sum.newton_iterations, &sum.device_evaluations,
                             &sum.factorizations})
        *counter += reader.get<std::uint64_t>();
    // Plugins' figures need not be counts, so those of the last point stand.
    for (auto count = reader.get<std::size_t>(); count > 0; --count) {
        const auto name = reader.get<std::string>();
        sum.extra[name] = reader.get<double>();
    }
}

} // namespace

std::string run_point(Simulator& simulator, Overrides overrides, bool keep_sweeps) {
    Recorder recorder(keep_sweeps);
    simulator.reporter = [&](Severity severity, const std::string& text) { recorder.add(severity, text); };
    simulator.statistics = {};
    simulator.alter(std::move(overrides));
    try {
        simulator.run(recorder);
    } catch (const InputError& error) {
        recorder.add(PointResult::Outcome::refused, error.what());
    } catch (const SimulationError& error) {
        if (simulator.interrupted != nullptr && *simulator.interrupted) throw;
        recorder.add(PointResult::Outcome::failed, error.what());
    }
    simulator.restart();
    for (const Measurement& measurement : simulator.measurements) recorder.add(measurement);
    return std::move(recorder).finish(simulator.statistics);
}

PointResult replay_point(std::string_view bytes, const std::string& member, Sink& sink,
                         Statistics& statistics) {
    PointResult result;
    std::vector<double> row;
    for (ByteReader reader(bytes); !reader.rest().empty();) {
        switch (reader.get<Record>()) {
        case Record::begin_plot: {
            const PlotHeader plot = get_header(reader, member);
            row.resize(plot.width());
            sink.begin_plot(plot);
            break;
        }
        case Record::row:
            for (double& value : row) value = reader.get<double>();
            sink.row(row);
            break;
        case Record::end_plot: sink.end_plot(); break;
        case Record::table: result.tables.push_back(get_table(reader)); break;
        case Record::message: {
            auto& [severity, text] = result.messages.emplace_back();
            reader.get_all(severity, text);
            break;
        }
        case Record::measurement: {
            Measurement& m = result.measurements.emplace_back();
            reader.get_all(m.name, m.value, m.low, m.high, m.failure);
            break;
        }
        case Record::failure: reader.get_all(result.outcome, result.error); break;
        case Record::statistics: add_work(reader, statistics); break;
        }
    }
    return result;
}

} // namespace stampede::core
