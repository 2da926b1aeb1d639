#include <stampede/draft/analyses/frequency_sweep.hpp>

#include <algorithm>

using namespace stampede;

/// Solves (G + i omega C) x = -w, where w holds the phasors of the sources.
class Ac final : public FrequencySweep {
public:
    static constexpr About about{"ac", "The small-signal response over frequency"};
    static constexpr SpiceForm spice[] = {{.card = ".ac", .positional = "spacing points start stop"}};
    static constexpr const char* example =
        "V1 in 0 dc 1 ac 1\nR1 in out 1k\nR2 out 0 3k\nC1 out 0 1u\n.ac dec 5 1 1meg";

    void run(const Run& run) override {
        const Vector sweep = frequencies();
        const Circuit circuit = run.open();
        const std::vector<Complex> drive = excitation(circuit);

        std::vector<Column> columns{{"frequency", STAMPEDE_FREQUENCY}};
        for (const Signal& signal : circuit.signals())
            columns.push_back({signal.column.name, signal.column.quantity});
        // Devices' outputs are no small signals: they stay as they are at the operating point.
        for (const stampede_column& output : circuit.outputs())
            columns.push_back({output.name, output.quantity});
        run.begin_plot("AC Analysis", STAMPEDE_SWEPT | STAMPEDE_COMPLEX, columns);

        std::vector<Complex> x;
        std::vector<Complex> row;
        for (std::size_t k = 0; k < sweep.size(); ++k) {
            run.progress(k, sweep.size());
            factor(circuit, sweep[k]);
            x = drive;
            circuit.system().solve(Circuit::slot, x);
            row.assign(1, sweep[k]);
            for (const Signal& signal : circuit.signals())
                row.push_back(across(x, signal.plus, signal.minus));
            row.insert(row.end(), circuit.output_values().begin(), circuit.output_values().end());
            run.write_row(row);
        }
    }

private:
    [[nodiscard]] std::vector<Complex> excitation(const Circuit& circuit) const {
        std::vector<Complex> drive(circuit.system().size());
        for (const stampede_source& source : circuit.sources())
            inject(drive, source.to, source.from,
                   source.copies * Complex(source.ac_real, source.ac_imaginary));
        if (std::all_of(drive.begin(), drive.end(), [](Complex w) { return w == 0.0; }))
            warn("no source has an ac value, so every response is 0");
        return drive;
    }
};

STAMPEDE_PLUGIN(Ac)
