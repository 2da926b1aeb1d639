#include <stampede/sweep.hpp>

using namespace stampede;

/// The values of one swept thing.
struct Ramp {
    /// As shares of a step: what rounding may leave between a value and the stop, or 0.
    static constexpr double near_stop = 1e-9, near_zero = 1e-12;

    std::string name;
    double start = 0, stop = 0, step = 0;
    std::size_t count = 1;

    double operator[](std::size_t k) const {
        const double value = start + static_cast<double>(k) * step;
        if (std::abs(value - stop) < near_stop * std::abs(step)) return stop;
        return std::abs(value) < near_zero * std::abs(step) ? 0 : value;
    }
};

class Dc final : public IAnalysis {
public:
    static constexpr About about{"dc", "Operating points along one sweep, or two nested ones"};
    static constexpr SpiceForm spice[] = {
        {.card = ".dc", .positional = "sweep start stop step sweep2 start2 stop2 step2"}};
    static constexpr const char* example =
        "V1 a 0 1\nR1 a b 1k\nD1 b 0 d\n.model d d\n.dc V1 0 2 0.5 R1 1k 2k 1k";

    void run(const Run& run) override {
        const Ramp inner = ramp(sweep, start, stop, step), outer = ramp(sweep2, start2, stop2, step2);
        if (inner.name == outer.name) throw Refusal(inner.name + " is swept twice");
        const bool nested = !outer.name.empty();
        const Sweep circuit(run, nested ? std::vector{inner.name, outer.name} : std::vector{inner.name});

        // As in SPICE, an outer sweep adds no plot: the inner one starts again.
        std::vector<Column> columns{{inner.name, circuit.quantity(0)}};
        if (circuit.is_source(0))
            columns[0].name = circuit.quantity(0) == STAMPEDE_VOLTAGE ? "v(v-sweep)" : "i(i-sweep)";
        for (const auto& [name, quantity] : circuit.columns()) columns.push_back({name, quantity});
        if (nested) columns.push_back({outer.name, circuit.quantity(1)});

        Vector row(columns.size());
        for (std::size_t k = 0; k < inner.count * outer.count; ++k) {
            const std::size_t along = k % inner.count;
            const Point point{inner[along], outer[k / inner.count]};
            const int halvings = circuit.is_source(0) ? most_halvings : 0;
            if (along == 0 || !(follow(circuit, inner[along - 1], point, halvings) || circuit.relax(point)))
                circuit.search(point);
            if (k == 0) run.begin_plot("DC transfer characteristic", STAMPEDE_SWEPT, columns);
            if (nested) row.back() = point[1];
            row[0] = point[0];
            circuit.read(Values(row).subspan(1));
            run.write_row(row);
            run.progress(k, inner.count * outer.count);
        }
    }

private:
    using Number = Parameter<double>;
    using Point = std::array<double, 2>;

    /// Of a source's step. A parameter may have no meaning between its values.
    static constexpr int most_halvings = 3;
    static constexpr double most_points = 1e9;

    static Ramp ramp(std::string_view name, const Number& first, const Number& last, const Number& spacing) {
        Ramp made{std::string(name), first, last, std::copysign(*spacing, last - first)};
        if (name.empty() && !first.given()) return made;
        if (name.empty() || !first.given() || !last.given() || !spacing.given())
            throw Refusal("a dc sweep needs a name, a start, a stop and a step");
        for (char& letter : made.name)
            if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
        const double intervals = made.start == made.stop ? 0 : (made.stop - made.start) / made.step;
        if (!(intervals < most_points))
            throw Refusal("the step of the sweep of " + made.name + " is too small");
        made.count = static_cast<std::size_t>(intervals + Ramp::near_stop) + 1;
        return made;
    }

    /// Shorter strides keep a circuit with hysteresis on its branch for as long as that exists.
    static bool follow(const Sweep& circuit, double from, const Point& to, int halvings) {
        if (circuit.follow(to)) return true;
        const Point middle{(from + to[0]) / 2, to[1]};
        return halvings > 0 && follow(circuit, from, middle, halvings - 1) &&
               follow(circuit, middle[0], to, halvings - 1);
    }

    Parameter<std::string_view> sweep =
        text("sweep", nullptr, "a source, a parameter, device.parameter or temp").required();
    Number start = real("start", 0, nullptr, "its first value").required();
    Number stop = real("stop", 0, nullptr, "its last value").required();
    Number step = real("step", 0, nullptr, "the spacing of its values").required();
    Parameter<std::string_view> sweep2 = text("sweep2", nullptr, "what an outer sweep varies");
    Number start2 = real("start2", 0, nullptr, "its first value").derived();
    Number stop2 = real("stop2", 0, nullptr, "its last value").derived();
    Number step2 = real("step2", 0, nullptr, "the spacing of its values").derived();
};

STAMPEDE_PLUGIN(Dc)
