#include <stampede/draft/analyses/frequency_sweep.hpp>

#include <algorithm>
#include <numeric>

using namespace stampede;

namespace {

/// The integral of a density over rising frequencies, taken to be a power of f between them.
class Integral {
public:
    void add(double frequency, double density) {
        if (frequency_ >= 0) total_ += piece(frequency, density);
        frequency_ = frequency;
        density_ = density;
    }
    [[nodiscard]] double total() const { return total_; }

private:
    /// f S is exponential in ln f, so its mean there is the logarithmic mean of its ends.
    [[nodiscard]] double piece(double frequency, double density) const {
        const double left = frequency_ * density_;
        const double right = frequency * density;
        if (!(left > 0 && right > 0 && left < infinity && right < infinity))
            return (frequency - frequency_) * (density + density_) / 2;
        const double growth = std::log(right / left);
        return std::log(frequency / frequency_) * (growth == 0 ? left : left * std::expm1(growth) / growth);
    }

    double frequency_ = -1, density_ = 0, total_ = 0;
};

struct Contribution {
    Integral output, input;
};

double density(const stampede_noise& noise, double frequency) {
    return noise.white + (noise.flicker == 0 ? 0 : noise.flicker / std::pow(frequency, noise.exponent));
}

} // namespace

/// With (G + i omega C)' y = c, where the output is c'x, a current from a to b reaches the output with the
/// gain y[b] - y[a]. So one solve at each frequency serves every source.
class Noise final : public FrequencySweep {
public:
    static constexpr About about{"noise", "Noise over frequency, at the output and referred to the input"};
    static constexpr SpiceForm spice[] = {
        {.card = ".noise", .positional = "output input spacing points start stop by_device"}};
    static constexpr const char* example =
        "V1 in 0 dc 1 ac 1\nR1 in out 1k\nR2 out 0 3k\nC1 out 0 1u\n.noise v(out) V1 dec 5 1 1meg";

    void run(const Run& run) override {
        const Vector sweep = frequencies();
        const Circuit circuit = run.open({std::string(*output_)});
        const Signal output = circuit.signals()[0];
        const stampede_source input = circuit.source(input_);
        const auto sources = circuit.noise_sources();
        if (sources.empty()) warn("no device of this circuit makes noise");

        std::vector<Column> columns{
            {"frequency", STAMPEDE_FREQUENCY}, {"onoise_spectrum"}, {"inoise_spectrum"}};
        const std::vector<std::size_t> column_of = add_device_columns(circuit, columns);
        run.begin_plot("Noise Spectral Density Curves", STAMPEDE_SWEPT, columns);

        std::vector<Contribution> contributions(sources.size());
        std::vector<Complex> y;
        Vector row;
        for (std::size_t k = 0; k < sweep.size(); ++k) {
            run.progress(k, sweep.size());
            factor(circuit, sweep[k]);
            circuit.solve_for(y, output.plus, output.minus, true);
            const double gain = std::norm(input.copies * across(y, input.to, input.from));
            const auto referred = [gain](double power) { return power == 0 ? 0 : power / gain; };
            row.assign(columns.size(), 0);
            for (std::size_t s = 0; s < sources.size(); ++s) {
                const stampede_noise& noise = sources[s].noise;
                const double power = std::norm(across(y, noise.to, noise.from)) * density(noise, sweep[k]);
                contributions[s].output.add(sweep[k], power);
                contributions[s].input.add(sweep[k], referred(power));
                row[1] += power;
                if (by_device_ > 0) row[column_of[sources[s].component]] += power;
            }
            row[2] = referred(row[1]);
            for (double& power : row) power = std::sqrt(power);
            row[0] = sweep[k];
            run.write_row(row);
        }
        if (sweep.size() > 1) write_totals(run, circuit, contributions, circuit.sets_voltage(input));
    }

private:
    /// Gives each component's column, if it has one.
    std::vector<std::size_t> add_device_columns(const Circuit& circuit, std::vector<Column>& columns) const {
        if (by_device_ == 0) return {};
        std::vector<std::size_t> column_of(circuit.component_count());
        for (const stampede_noise_source& source : circuit.noise_sources()) {
            if (column_of[source.component] != 0) continue;
            column_of[source.component] = columns.size();
            columns.push_back({std::string("onoise_") + circuit.component(source.component).name});
        }
        return column_of;
    }

    static void write_totals(const Run& run, const Circuit& circuit,
                             const std::vector<Contribution>& contributions, bool voltage_input) {
        double output = 0;
        double input = 0;
        for (const Contribution& part : contributions) {
            output += part.output.total();
            input += part.input.total();
        }
        run.begin_plot("Integrated Noise", 0,
                       {{"onoise_total", circuit.signals()[0].column.quantity},
                        {"inoise_total", voltage_input ? STAMPEDE_VOLTAGE : STAMPEDE_CURRENT}});
        run.write_row(Vector{std::sqrt(output), std::sqrt(input)});

        std::vector<std::size_t> order(contributions.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
            return contributions[a].output.total() > contributions[b].output.total();
        });
        Table table{"noise contributors",
                    {"device", "source", "output rms", "input rms", "percent of power"}};
        for (const std::size_t s : order) {
            const stampede_noise_source& source = circuit.noise_sources()[s];
            const double power = contributions[s].output.total();
            if (power == 0) break;
            table.rows.push_back({circuit.component(source.component).name, source.noise.name,
                                  std::sqrt(power), std::sqrt(contributions[s].input.total()),
                                  100 * power / output});
        }
        run.write(table);
    }

    Parameter<std::string_view> output_ = text("output", "", "v(node), v(node,node) or i(device)").required();
    Parameter<std::string_view> input_ =
        text("input", "", "the source to which noise is referred").required();
    Parameter<int> by_device_ =
        integer("by_device", 0, "if not 0, each device's spectrum is written too").at_least(0);
};

STAMPEDE_PLUGIN(Noise)
