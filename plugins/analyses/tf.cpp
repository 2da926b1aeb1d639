#include <stampede/analysis.hpp>

using namespace stampede;

class TransferFunction final : public IAnalysis {
public:
    static constexpr About about{"tf",
                                 "The small-signal gain at DC, and the resistances at input and output"};
    static constexpr SpiceForm spice[] = {{.card = ".tf", .positional = "output input"}};
    static constexpr const char* example =
        "V1 in 0 dc 1 ac 1\nR1 in out 1k\nR2 out 0 3k\nC1 out 0 1u\n.tf v(out) V1";

    void run(const Run& run) override {
        const Circuit circuit = run.open({std::string(*output_)});
        const Signal output = circuit.signals()[0];
        const stampede_source input = circuit.source(input_);
        circuit.factor();

        Vector x;
        circuit.solve_for(x, input.to, input.from);
        const double gain = input.copies * across(x, output.plus, output.minus);
        const double input_resistance = resistance(x, input.to, input.from, circuit.sets_voltage(input));
        circuit.solve_for(x, output.plus, output.minus);
        const double output_resistance =
            resistance(x, output.plus, output.minus, output.column.quantity == STAMPEDE_CURRENT);

        run.begin_plot("Transfer Function", 0,
                       {{"transfer_function"}, {"input_resistance"}, {"output_resistance"}});
        run.write_row(Vector{gain, input_resistance, output_resistance});
    }

private:
    /// From the response x of a port to one ampere, or to one volt in series with its current.
    static double resistance(const Vector& x, int32_t plus, int32_t minus, bool voltage_driven) {
        const double response = across(x, plus, minus);
        if (!voltage_driven) return response;
        return response == 0 ? infinity : -1 / response;
    }

    Parameter<std::string_view> output_ = text("output", "", "v(node), v(node,node) or i(device)").required();
    Parameter<std::string_view> input_ = text("input", "", "an independent source").required();
};

STAMPEDE_PLUGIN(TransferFunction)
