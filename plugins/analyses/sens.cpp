#include <stampede/analysis.hpp>

#include <algorithm>
#include <cmath>

using namespace stampede;

namespace {

/// y'j of one component, as a function of its parameters.
class WeightedShare {
public:
    WeightedShare(const Circuit& circuit, uint32_t component, const Vector& y)
        : circuit_(circuit), component_(component), y_(y) {
        const stampede_component own = circuit.component(component);
        values_.assign(own.values, own.values + own.descriptor->parameter_count);
        stampede_share share{};
        if (!circuit.share(component, nullptr, share)) return;
        nominal_ = weighted(share);
        for (std::size_t r = 0; r < share.count; ++r) {
            double terms = std::abs(share.j[r]);
            for (std::size_t c = 0; c < share.count; ++c)
                terms += std::abs(share.g[r * share.count + c] * circuit.x()[share.unknowns[c]]);
            rounding_ += 1e-14 * std::abs(y[share.unknowns[r]]) * terms;
        }
    }

    [[nodiscard]] const stampede_value& value(std::size_t parameter) const { return values_[parameter]; }

    /// By differences over two steps. If they disagree the device jumps here, and there is no derivative.
    double derivative(std::size_t parameter, const stampede_parameter& declared) {
        const double p = values_[parameter].number;
        const double h = p == 0 ? 1e-7 : 1e-5 * std::abs(p);
        const double coarse = slope(parameter, declared, 2 * h);
        const double fine = slope(parameter, declared, h);
        if (std::abs(fine) * h <= rounding_ && std::abs(coarse) * h <= rounding_) return 0;
        return std::abs(fine - coarse) <= 1e-2 * std::abs(fine) + rounding_ / h ? fine : no_value;
    }

private:
    /// Of second order: central where the parameter can move both ways, else one-sided.
    double slope(std::size_t parameter, const stampede_parameter& declared, double h) {
        const double above = changed(parameter, declared, h);
        const double below = changed(parameter, declared, -h);
        if (std::isnan(below)) return (4 * above - changed(parameter, declared, 2 * h)) / (2 * h);
        if (std::isnan(above)) return (changed(parameter, declared, -2 * h) - 4 * below) / (2 * h);
        return (above - below) / (2 * h);
    }

    /// The change of y'j with a step of one parameter.
    double changed(std::size_t parameter, const stampede_parameter& declared, double step) {
        const stampede_value kept = values_[parameter];
        const double p = kept.number + step;
        const bool has_range = declared.minimum != 0 || declared.maximum != 0;
        if (has_range && (p <= declared.minimum || p > declared.maximum)) return no_value;
        values_[parameter].number = p;
        values_[parameter].given = 1;
        stampede_share share{};
        const bool built = circuit_.share(component_, values_.data(), share);
        values_[parameter] = kept;
        return built ? weighted(share) - nominal_ : no_value;
    }

    [[nodiscard]] double weighted(const stampede_share& share) const {
        double sum = 0;
        for (std::size_t r = 0; r < share.count; ++r) sum += y_[share.unknowns[r]] * share.j[r];
        return sum;
    }

    const Circuit& circuit_;
    uint32_t component_;
    const Vector& y_;
    std::vector<stampede_value> values_;
    double nominal_ = no_value, rounding_ = 0;
};

bool can_vary(const stampede_parameter& declared, const stampede_value& value) {
    if (declared.type != STAMPEDE_REAL || (declared.flags & (STAMPEDE_NO_EFFECT | STAMPEDE_UNSUPPORTED)) != 0)
        return false;
    return std::isfinite(value.number) && (value.given != 0 || (declared.flags & STAMPEDE_NO_DEFAULT) == 0);
}

struct Sensitivity {
    std::string name;
    double value, derivative;

    [[nodiscard]] double per_percent() const { return derivative * value / 100 + 0.0; }
    [[nodiscard]] double rank() const { return std::isnan(derivative) ? -1 : std::abs(per_percent()); }
};

} // namespace

/// With j(x, p) = 0, the output c'x and G'y = c, the sensitivity is -y' dj/dp: one solve for all parameters.
class Sens final : public IAnalysis {
public:
    static constexpr About about{"sens",
                                 "The DC sensitivity of an output to every parameter of every device"};
    static constexpr SpiceForm spice[] = {{.card = ".sens", .positional = "output devices"}};
    static constexpr const char* example =
        "V1 in 0 dc 1 ac 1\nR1 in out 1k\nR2 out 0 3k\nC1 out 0 1u\n.sens v(out)";

    void run(const Run& run) override {
        for (const std::string_view word : *devices_)
            if (word == "ac") throw Refusal("sensitivities are computed at DC only, not over frequency");
        const Circuit circuit = run.open({std::string(*output_)});
        const Signal output = circuit.signals()[0];
        circuit.factor();
        Vector y;
        circuit.solve_for(y, output.plus, output.minus, true);

        const auto chosen = chosen_components(circuit, devices_, "device", [](const auto&) { return true; });
        std::vector<Sensitivity> results;
        for (std::size_t k = 0; k < chosen.size(); ++k) {
            run.progress(k, chosen.size());
            add_parameters(circuit, chosen[k], y, results);
        }
        write_plot(run, results);
        write_table(run, std::move(results));
    }

private:
    static void add_parameters(const Circuit& circuit, uint32_t component, const Vector& y,
                               std::vector<Sensitivity>& results) {
        const stampede_component own = circuit.component(component);
        WeightedShare share(circuit, component, y);
        for (std::size_t p = 0; p < own.descriptor->parameter_count; ++p) {
            const stampede_parameter& declared = own.descriptor->parameters[p];
            if (!can_vary(declared, share.value(p))) continue;
            const double derivative = 0.0 - share.derivative(p, declared);
            // A default that has no effect at DC is of no interest.
            if (share.value(p).given == 0 && !(std::abs(derivative) > 0)) continue;
            results.push_back(
                {std::string(own.name) + '.' + declared.name, share.value(p).number, derivative});
        }
    }

    static void write_plot(const Run& run, const std::vector<Sensitivity>& results) {
        std::vector<Column> columns;
        Vector row;
        for (const Sensitivity& result : results) {
            if (std::isnan(result.derivative)) continue;
            columns.push_back({result.name});
            row.push_back(result.derivative);
        }
        if (row.empty()) return;
        run.begin_plot("Sensitivity Analysis", STAMPEDE_TABULATED, columns);
        run.write_row(row);
    }

    void write_table(const Run& run, std::vector<Sensitivity> results) const {
        std::stable_sort(results.begin(), results.end(),
                         [](const Sensitivity& a, const Sensitivity& b) { return a.rank() > b.rank(); });
        Table table{"sensitivities of " + std::string(*output_),
                    {"parameter", "value", "per unit", "per percent"}};
        for (const Sensitivity& result : results)
            table.rows.push_back({result.name, result.value, result.derivative, result.per_percent()});
        run.write(table);
    }

    Parameter<std::string_view> output_ = text("output", "", "v(node), v(node,node) or i(device)").required();
    Parameter<Names> devices_ = names("devices", "names, in which * is any text; all devices if left out");
};

STAMPEDE_PLUGIN(Sens)
