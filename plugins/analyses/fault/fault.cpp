#include "cuts.hpp"

#include <stampede/analysis.hpp>

#include <algorithm>
#include <cmath>

using namespace stampede;

namespace {

/// What the results of a fault are. It is the first of them; the changes of the outputs follow.
enum class Outcome : uint8_t { exact, one_step, converged, floating, singular, no_convergence };
constexpr std::array outcome_names{"exact",         "one step", "converged",
                                   "floating node", "singular", "no convergence"};

/// A change of G by delta e e', where e is that of the fault's site.
struct Fault {
    std::string name;
    double delta;
    bool floats = false;
};

/// Faults that share e, which has 1 at `from` and -1 at `to`, and so share one solve.
struct Site {
    std::string name;
    int32_t from, to;
    std::vector<Fault> faults;
};

/// As good as open, where an infinite resistance cannot be written.
constexpr double open_resistance = 1e15;

} // namespace

/// Sherman and Morrison's formula gives the first Newton step from the nominal solution x, on the nominal
/// factors: with G z = e, it is -z delta e'x / (1 + delta e'z). In a linear circuit that is exact.
class FaultAnalysis final : public IAnalysis {
public:
    static constexpr About about{"fault",
                                 "The effect at DC of open, shorted and wrong resistors, and of bridges"};
    static constexpr SpiceForm spice[] = {{.card = ".fault", .positional = "outputs"}};
    static constexpr const char* example =
        "V1 in 0 dc 1 ac 1\nR1 in out 1k\nR2 out 0 3k\nC1 out 0 1u\n.fault v(out)";

    void run(const Run& run) override {
        check_parameters();
        signals_.assign((*outputs_).begin(), (*outputs_).end());
        signals_.insert(signals_.end(), (*bridges_).begin(), (*bridges_).end());
        // Each thread solves on factors of its own.
        std::vector<Circuit> circuits(host().threads);
        circuits[0] = open(run);
        const std::vector<Site> sites = list_sites(circuits[0]);
        std::size_t most_faults = 0;
        for (const Site& site : sites) most_faults = std::max(most_faults, site.faults.size());
        if (most_faults == 0) throw Refusal("there are no faults to simulate");

        const std::size_t width = most_faults * fault_width();
        const Vector results =
            run.distribute(*this, static_cast<uint32_t>(sites.size()), static_cast<uint32_t>(width),
                           [&](uint32_t site, uint32_t worker, Values out) {
                               if (!circuits[worker]) circuits[worker] = open(run);
                               simulate(run, circuits[worker], sites[site], out);
                           });
        write_results(run, circuits[0], sites, results);
    }

private:
    [[nodiscard]] std::size_t output_count() const { return (*outputs_).size(); }
    [[nodiscard]] std::size_t fault_width() const { return 1 + output_count(); }
    [[nodiscard]] bool wanted(std::string_view kind) const {
        return !kinds_.given() || std::find((*kinds_).begin(), (*kinds_).end(), kind) != (*kinds_).end();
    }

    [[nodiscard]] Circuit open(const Run& run) const {
        Circuit circuit = run.open(signals_);
        circuit.factor();
        return circuit;
    }

    void check_parameters() const {
        for (const std::string kind : *kinds_)
            if (kind != "open" && kind != "short" && kind != "none")
                throw Refusal("a kind of fault is open, short or none, not '" + kind + "'");
        for (const double factor : *factors_)
            if (!(factor > 0)) throw Refusal("each of the factors must be above 0");
        for (const Numbers limits : {*low_, *high_})
            if (!limits.empty() && limits.size() != output_count())
                throw Refusal("low and high need one limit for each output");
        for (const std::string bridge : *bridges_)
            if (!bridge.starts_with("v(")) throw Refusal("write the bridge '" + bridge + "' as v(node,node)");
    }

    [[nodiscard]] std::vector<Site> list_sites(const Circuit& circuit) const {
        const fault::Cuts cuts(circuit);
        const auto is_resistor = [](const stampede_component& component) {
            return std::string_view(component.descriptor->name) == "resistor";
        };
        std::vector<Site> sites;
        for (const uint32_t k : chosen_components(circuit, devices_, "resistor", is_resistor))
            sites.push_back(resistor_site(circuit, k, cuts));
        for (const Signal& pair : circuit.signals().subspan(output_count()))
            sites.push_back({pair.column.name, pair.plus, pair.minus, {{"bridge", 1 / short_}}});
        return sites;
    }

    /// A resistor is either a conductance between two nodes, or, as it is for 0 ohms,
    /// has a current i whose equation holds -r i. The share that it has in G tells which, and the value in
    /// force.
    [[nodiscard]] Site resistor_site(const Circuit& circuit, uint32_t k, const fault::Cuts& cuts) const {
        const stampede_component resistor = circuit.component(k);
        Site site{resistor.name, resistor.terminals[0], resistor.terminals[1], {}};
        const bool floats = cuts.contains(site.from, site.to);
        stampede_share share{};
        if (!circuit.share(k, nullptr, share)) throw std::runtime_error("cannot evaluate " + site.name);
        double diagonal = 0;
        bool has_current = false;
        for (std::size_t r = 0; r < share.count && !has_current; ++r) {
            diagonal = share.g[r * share.count + r];
            has_current = circuit.system().unknowns()[share.unknowns[r]].nature == STAMPEDE_CURRENT;
            if (has_current) site = {site.name, static_cast<int32_t>(share.unknowns[r]), STAMPEDE_GROUND, {}};
        }
        if (wanted("open"))
            site.faults.push_back({"open", has_current ? -open_resistance : -diagonal, floats});
        if (wanted("short")) site.faults.push_back({"short", has_current ? -diagonal : 1 / short_});
        for (const double factor : *factors_)
            site.faults.push_back(
                {"times " + shown(factor), diagonal * ((has_current ? factor : 1 / factor) - 1)});
        return site;
    }

    void simulate(const Run& run, const Circuit& circuit, const Site& site, Values out) const {
        Vector z;
        circuit.solve_for(z, site.from, site.to);
        for (const Fault& fault : site.faults) {
            const Values changes = out.subspan(1, output_count());
            Outcome outcome = Outcome::floating;
            if (!fault.floats)
                outcome = iterate_ && !circuit.system().is_linear()
                              ? converge(run, circuit, site, fault.delta, changes)
                              : relax(circuit, site, fault.delta, z, changes);
            out[0] = static_cast<double>(outcome);
            out = out.subspan(fault_width());
        }
    }

    static Outcome relax(const Circuit& circuit, const Site& site, double delta, const Vector& z,
                         Values changes) {
        const double denominator = 1 + delta * across(z, site.from, site.to);
        if (!(std::abs(denominator) > 1e-13)) return Outcome::singular;
        const double scale = -delta * across(circuit.x(), site.from, site.to) / denominator;
        for (std::size_t k = 0; k < changes.size(); ++k)
            changes[k] = scale * across(z, circuit.signals()[k].plus, circuit.signals()[k].minus) + 0.0;
        return circuit.system().is_linear() ? Outcome::exact : Outcome::one_step;
    }

    Outcome converge(const Run& run, const Circuit& circuit, const Site& site, double delta,
                     Values changes) const {
        const Circuit faulty = run.open(signals_, site.from, site.to, delta, circuit.x());
        if (!faulty) return Outcome::no_convergence;
        for (std::size_t k = 0; k < changes.size(); ++k) changes[k] = output(faulty, k) - output(circuit, k);
        return Outcome::converged;
    }

    static double output(const Circuit& circuit, std::size_t k) {
        return across(circuit.x(), circuit.signals()[k].plus, circuit.signals()[k].minus);
    }

    /// Whether an output passes its test after a change.
    [[nodiscard]] bool within_limits(std::size_t k, double nominal, double change) const {
        if (!low_.given() && !high_.given())
            return std::abs(change) <= tolerance_ * std::abs(nominal) + margin_;
        const double value = nominal + change;
        return !(low_.given() && value < (*low_)[k]) && !(high_.given() && value > (*high_)[k]);
    }

    [[nodiscard]] Table nominal_table(const Circuit& circuit) const {
        Table table{
            "faults", {"site", "fault", "result", "detected"}, {{"nominal", "none", "converged", "no"}}};
        for (std::size_t k = 0; k < output_count(); ++k) {
            const double nominal = output(circuit, k);
            if (!within_limits(k, nominal, 0))
                throw Refusal("even without a fault " + signals_[k] + " is outside its limits, at " +
                              shown(nominal));
            table.columns.insert(table.columns.end(), {signals_[k], "change of " + signals_[k]});
            table.rows[0].insert(table.rows[0].end(), {nominal, 0.0});
        }
        return table;
    }

    void write_results(const Run& run, const Circuit& circuit, const std::vector<Site>& sites,
                       ConstValues results) const {
        Table table = nominal_table(circuit);
        double detected = 0;
        double unsolved = 0;
        for (std::size_t s = 0; s < sites.size(); ++s) {
            ConstValues result = results.subspan(s * (results.size() / sites.size()));
            for (const Fault& fault : sites[s].faults) {
                const auto outcome = static_cast<std::size_t>(result[0]);
                auto& row = table.rows.emplace_back();
                row = {sites[s].name, fault.name, outcome_names.at(outcome), "unknown"};
                if (static_cast<Outcome>(outcome) >= Outcome::floating)
                    ++unsolved;
                else if (add_outputs(circuit, result.subspan(1), row))
                    ++detected;
                result = result.subspan(fault_width());
            }
        }
        run.write(table);
        const auto faults = static_cast<double>(table.rows.size() - 1);
        run.measured("faults", faults);
        run.measured("faults_detected", detected);
        run.measured("faults_unsolved", unsolved);
        run.measured("coverage_percent", 100 * detected / faults);
    }

    /// Completes the row of a fault, and says whether it is detected.
    bool add_outputs(const Circuit& circuit, ConstValues changes, std::vector<Cell>& row) const {
        bool detected = false;
        const std::size_t verdict = row.size() - 1;
        for (std::size_t k = 0; k < output_count(); ++k) {
            row.insert(row.end(), {output(circuit, k) + changes[k], changes[k]});
            detected = detected || !within_limits(k, output(circuit, k), changes[k]);
        }
        row[verdict] = detected ? "yes" : "no";
        return detected;
    }

    Parameter<Names> outputs_ = names("outputs", "the signals that a test can see").required();
    Parameter<Names> devices_ = names("devices", "resistors, in whose names * is any text; all if left out");
    Parameter<Names> kinds_ = names("kinds", "open, short or none; open and short if left out");
    Parameter<Numbers> factors_ = numbers("factors", "each resistance is also multiplied by each of these");
    Parameter<Names> bridges_ = names("bridges", "pairs of nodes to join, each written v(node,node)");
    Parameter<double> short_ = real("short", 1e-3, "ohm", "the resistance of a short or a bridge").above(0);
    Parameter<bool> iterate_ =
        flag("iterate", true,
             "solve each fault of a nonlinear circuit to convergence; if off, estimate it in one step");
    Parameter<Numbers> low_ = numbers("low", "for each output, the least value that passes the test");
    Parameter<Numbers> high_ = numbers("high", "for each output, the greatest value that passes the test");
    Parameter<double> tolerance_ =
        real("tolerance", 0.05, nullptr, "without low or high, the relative change that passes").at_least(0);
    Parameter<double> margin_ =
        real("margin", 1e-9, nullptr, "without low or high, the absolute change that passes too").at_least(0);
    std::vector<std::string> signals_; ///< the outputs, then the bridges
};

STAMPEDE_PLUGIN(FaultAnalysis)
