#include <stampede/analysis.hpp>

#include <algorithm>

using namespace stampede;

class Op final : public IAnalysis {
public:
    static constexpr About about{"op", "The operating point\n"
                                       "It also gives a table for each kind of transistor, of as many as the "
                                       "option `listed` allows."};
    static constexpr SpiceForm spice[] = {{.card = ".op"}};
    static constexpr const char* example = "V1 a 0 2\nR1 a b 10k\nQ1 b b 0 n\n.model n npn\n.op";

    void run(const Run& run) override {
        const Circuit circuit = run.open();
        std::vector<Column> columns;
        Vector row;
        for (const Signal& signal : circuit.signals()) {
            columns.push_back({signal.column.name, signal.column.quantity});
            row.push_back(across(circuit.x(), signal.plus, signal.minus));
        }
        for (const stampede_column& output : circuit.outputs())
            columns.push_back({output.name, output.quantity});
        row.insert(row.end(), circuit.output_values().begin(), circuit.output_values().end());
        run.begin_plot("Operating Point", 0, columns);
        run.write_row(row);
        for (const Table& table : transistors(circuit)) run.write(table);
    }

private:
    static bool is_listed(const stampede_output& output) { return (output.flags & STAMPEDE_LISTED) != 0; }

    static Table& table_for(const stampede_descriptor& device, std::vector<Table>& tables) {
        const auto known = std::ranges::find(tables, device.name, &Table::name);
        if (known != tables.end()) return *known;
        Table& table = tables.emplace_back(Table{device.name, {"device"}});
        table.columns.reserve(outputs_of(device).size() + 1);
        for (const stampede_output& output : outputs_of(device))
            if (is_listed(output)) table.columns.emplace_back(output.name);
        return table;
    }

    [[nodiscard]] std::vector<Table> transistors(const Circuit& circuit) const {
        std::vector<Table> tables;
        Vector values;
        const double most = option("listed");
        for (uint32_t k = 0, count = 0; k < circuit.component_count() && most > 0; ++k) {
            const stampede_component component = circuit.component(k);
            const auto outputs = outputs_of(*component.descriptor);
            if (std::ranges::none_of(outputs, is_listed)) continue;
            values.resize(outputs.size());
            if (++count > most || !circuit.read_outputs(k, values)) {
                note("only the first " + shown(most) +
                     " transistors are listed; the option 'listed' sets how many");
                break;
            }
            auto& cells = table_for(*component.descriptor, tables).rows.emplace_back(1, component.name);
            cells.reserve(outputs.size() + 1);
            for (std::size_t n = 0; n < outputs.size(); ++n)
                if (is_listed(outputs[n])) cells.emplace_back(values[n]);
        }
        return tables;
    }
};

STAMPEDE_PLUGIN(Op)
