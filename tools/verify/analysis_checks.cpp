#include "library/memory_sink.hpp"
#include "library/simulator.hpp"
#include "verify/examination.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// For an analysis without an example: a divider with a capacitor.
std::shared_ptr<const Description> default_circuit(const Examination& exam) {
    std::string settings;
    for (const auto& [key, value] : exam.choice().settings) settings += fmt::format("{}: {}, ", key, value);
    const std::string yaml = fmt::format("analyses: [{}: {{{}}}]\n", exam.plugin->name(), settings) +
                             "devices:\n"
                             "  V1: {type: vsource, nodes: [in, 0], dc: 2, ac: 1}\n"
                             "  R1: {type: resistor, nodes: [in, out], r: 1k}\n"
                             "  C1: {type: capacitor, nodes: [out, 0], c: 1u}\n"
                             "  R2: {type: resistor, nodes: [out, 0], r: 3k}\n";
    try {
        return read_circuit_text("test circuit.yaml", yaml, exam.catalogue, false, ignore_message);
    } catch (const InputError& refusal) {
        throw InputError(fmt::format(
            "{}. Give the plugin an example, or name a circuit that uses it with --circuit", refusal.what()));
    }
}

MemorySink results_of(const Examination& exam, const std::shared_ptr<const Description>& circuit,
                      unsigned threads) {
    MemorySink sink;
    Simulator simulator(circuit, {}, exam.catalogue, ignore_message);
    simulator.threads = threads;
    simulator.run(sink);
    return sink;
}

std::string check_results(const MemorySink& results) {
    std::size_t rows = 0;
    for (const StoredPlot& plot : results.plots) {
        demand(plot.row_count() > 0, "the plot '{}' has no rows", plot.header.name);
        demand(plot.header.swept || plot.row_count() == 1,
               "the plot '{}' has several rows, but is not flagged as swept", plot.header.name);
        for (std::size_t k = 0; k < plot.values.size(); ++k)
            demand(!std::isnan(plot.values[k]), "row {} of the plot '{}' holds a NaN", k / plot.width(),
                   plot.header.name);
        rows += plot.row_count();
    }
    for (const Table& table : results.tables) rows += table.rows.size();
    demand(rows > 0, "it writes no plot, table or measurement");
    return fmt::format("plots: {}; tables: {}; rows: {}", results.plots.size(), results.tables.size(), rows);
}

bool same(const MemorySink& a, const MemorySink& b) {
    return std::equal(
               a.plots.begin(), a.plots.end(), b.plots.begin(), b.plots.end(),
               [](const StoredPlot& one, const StoredPlot& other) { return one.values == other.values; }) &&
           std::equal(a.tables.begin(), a.tables.end(), b.tables.begin(), b.tables.end(),
                      [](const Table& one, const Table& other) { return one.rows == other.rows; });
}

} // namespace

void examine_analysis(Examination& exam) {
    std::shared_ptr<const Description> circuit;
    MemorySink first;
    const auto run = [&] {
        circuit = exam.example_circuit();
        if (!circuit) circuit = default_circuit(exam);
        const auto analyses = flatten(circuit, {}, exam.catalogue, ignore_message).analyses;
        const auto is_it = [&](const FlatAnalysis& analysis) {
            return analysis.plugin->descriptor == exam.plugin->descriptor;
        };
        demand(std::any_of(analyses.begin(), analyses.end(), is_it), "the circuit does not ask for it");
        first = results_of(exam, circuit, 1);
        return check_results(first);
    };
    if (!exam.check("results", run)) return;
    exam.check("repetition", [&] {
        demand(same(first, results_of(exam, circuit, 1)),
               "a second run gives other results; look for a static, the clock or an unseeded generator");
        return "a second run gives the same bits";
    });
    exam.check("threads", [&] {
        demand(same(first, results_of(exam, circuit, 2)),
               "two threads give other results; those of a task must depend on its number alone");
        return "two threads give the same bits as one";
    });
}

} // namespace stampede::core
