#include "pencil.hpp"

#include <stampede/analysis.hpp>

#include <algorithm>
#include <numbers>

using namespace stampede;
using pz::Pencil;

namespace {

/// The vector with 1 at `plus` and -1 at `minus`.
struct Port {
    int32_t plus, minus;
};

Pencil pencil_of(const System& system) {
    const Pattern pattern = system.pattern();
    Vector c(pattern.entries());
    Vector g(pattern.entries());
    system.matrices(c, g);
    const Pencil::Matrix zeros(system.size(), system.vector());
    Pencil pencil{zeros, zeros};
    for (std::size_t row = 0, k = 0; row < system.size(); ++row) {
        for (const uint32_t column : pattern[row]) {
            pencil.g[row][column] = g[k];
            pencil.c[row][column] = c[k++];
        }
    }
    return pencil;
}

/// [G + s C, b; c', 0], which is singular where c' (G + s C)^-1 b is 0.
Pencil bordered(Pencil pencil, Port b, Port c) {
    const std::size_t n = pencil.g.size();
    Vector column(n);
    inject(column, b.plus, b.minus, 1);
    for (std::size_t r = 0; r < n; ++r) {
        pencil.g[r].push_back(column[r]);
        pencil.c[r].push_back(0);
    }
    inject(pencil.g.emplace_back(n + 1), c.plus, c.minus, 1);
    pencil.c.emplace_back(n + 1);
    return pencil;
}

/// Takes away any voltage source across the port, by making its equation say that its current is 0.
void disconnect_sources(const Circuit& circuit, Port port, Pencil& pencil) {
    for (const stampede_branch& branch : circuit.branches()) {
        if (branch.kind != STAMPEDE_VOLTAGE_SOURCE || branch.current < 0) continue;
        if (std::minmax(branch.from, branch.to) != std::minmax(port.plus, port.minus)) continue;
        const auto k = static_cast<std::size_t>(branch.current);
        pencil.g[k] = pencil.c[k] = circuit.system().vector();
        pencil.g[k][k] = 1;
    }
}

struct Request {
    std::string input, output;
    bool current_input;
    std::string_view find;
};

} // namespace

class PoleZero final : public IAnalysis {
public:
    static constexpr About about{"pz", "The poles and zeros of a small-signal transfer function"};
    static constexpr SpiceForm spice[] = {{.card = ".pz", .positional = "card"}};
    static constexpr const char* example =
        "V1 in 0 dc 1 ac 1\nR1 in out 1k\nR2 out 0 3k\nC1 out 0 1u\n.pz in 0 out 0 vol pz";

    void run(const Run& run) override {
        const Request request = card_.given() ? read_card() : read_parameters();
        const bool by_nodes = request.input.starts_with("v(");
        const Circuit circuit =
            by_nodes ? run.open({request.output, request.input}) : run.open({request.output});
        check(circuit.system());

        Pencil pencil = pencil_of(circuit.system());
        Port input{};
        if (by_nodes) {
            input = {circuit.signals()[1].plus, circuit.signals()[1].minus};
            disconnect_sources(circuit, input, pencil);
        } else {
            const stampede_source source = circuit.source(request.input);
            input = {source.to, source.from};
        }
        // A voltage across two nodes is the response of those nodes to a current: its zeros become the poles.
        if (request.find != "zeros")
            add("pole", by_nodes && !request.current_input ? bordered(pencil, input, input) : pencil);
        if (request.find != "poles")
            add("zero", bordered(pencil, input, {circuit.signals()[0].plus, circuit.signals()[0].minus}));

        if (!roots_.empty()) {
            run.begin_plot("Pole-Zero Analysis", STAMPEDE_COMPLEX | STAMPEDE_TABULATED, columns_);
            run.write_row(roots_);
        }
        run.write(table_);
    }

private:
    [[nodiscard]] Request read_card() const {
        const std::vector<std::string> words((*card_).begin(), (*card_).end());
        if (words.size() != 6 || (words[4] != "vol" && words[4] != "cur") ||
            (words[5] != "pol" && words[5] != "zer" && words[5] != "pz"))
            throw Refusal("expected two input nodes, two output nodes, vol or cur, and pol, zer or pz");
        const char* one_kind = words[5] == "pol" ? "poles" : "zeros";
        return {"v(" + words[0] + ',' + words[1] + ')', "v(" + words[2] + ',' + words[3] + ')',
                words[4] == "cur", words[5] == "pz" ? "both" : one_kind};
    }

    [[nodiscard]] Request read_parameters() const {
        if (!input_.given() || !output_.given()) throw Refusal("it needs an input and an output");
        return {std::string(*input_), std::string(*output_), false, find_};
    }

    void check(const System& system) const {
        if (system.has_delays()) throw Refusal("a circuit with a delay has infinitely many poles; use ac");
        if (system.size() > static_cast<std::size_t>(max_unknowns_))
            throw Refusal("the circuit has " + std::to_string(system.size()) +
                          " unknowns, but max_unknowns is " + std::to_string(max_unknowns_) +
                          "; the work grows with their cube");
    }

    void add(const std::string& kind, Pencil pencil) {
        const auto found = pz::roots(std::move(pencil));
        if (!found)
            throw std::runtime_error(kind == "pole" ? "the linearised circuit is singular at every frequency"
                                                    : "the input does not reach the output at any frequency");
        if (found->empty()) note("the transfer function has no finite " + kind + 's');
        int number = 0;
        for (const Complex s : *found) {
            columns_.push_back({kind + '(' + std::to_string(++number) + ')'});
            roots_.push_back(s);
            const double q = s.imag() == 0 ? no_value : std::abs(s) / (-2 * s.real());
            table_.rows.push_back(
                {columns_.back().name, s.real(), s.imag(), std::abs(s) / (2 * std::numbers::pi), q});
        }
    }

    Parameter<std::string_view> input_ = text("input", "", "an independent source, or v(node,node)");
    Parameter<std::string_view> output_ = text("output", "", "v(node), v(node,node) or i(device)");
    Parameter<std::string_view> find_ = text("find", "both", "which roots to find").words("both poles zeros");
    Parameter<int> max_unknowns_ = integer("max_unknowns", 1000, "a larger circuit is refused").at_least(1);
    Parameter<Names> card_ = names("card", "the words of a SPICE card, in place of input, output and find");

    std::vector<Column> columns_;
    std::vector<Complex> roots_;
    Table table_{"poles and zeros", {"root", "real (rad/s)", "imaginary (rad/s)", "frequency (Hz)", "q"}};
};

STAMPEDE_PLUGIN(PoleZero)
