#include "verify/rig.hpp"

#include <stampede/abi/solver.h>

#include <algorithm>
#include <complex>

namespace stampede::core {
namespace {

/// One factorisation by the plugin, of matrices with the rig's pattern. Number is real or complex.
template <class Number>
class Trial {
public:
    Trial(Examination& exam, Rig& rig)
        : exam_(exam), plugin_(rig.plugin()), table_(plugin_.table<stampede_solver>()),
          pattern_(rig.system()->pattern(rig.system())),
          factors_(table_.create_factors(plugin_.self(), is_complex), table_.release_factors),
          values_(pattern_.starts[pattern_.row_count]) {
        demand(factors_ != nullptr, "create_factors gives nothing");
    }

    /// Random entries, with those on the diagonal scaled by `diagonal` in each `every`-th row.
    void fill(double diagonal, std::uint32_t every = 1) {
        for_each_entry([&](std::uint32_t row, std::uint32_t column, Number& value) {
            value = random() * (row == column && row % every == 0 ? diagonal : 1);
        });
    }
    void clear_column(std::uint32_t empty) {
        for_each_entry([&](std::uint32_t /*row*/, std::uint32_t column, Number& value) {
            if (column == empty) value = 0;
        });
    }

    bool factor(bool afresh) {
        std::uint32_t singular = 0;
        return plugin_.check(table_.factor(factors_.get(), reinterpret_cast<const double*>(values_.data()),
                                           afresh, &singular));
    }
    void require_factors(bool afresh) {
        demand(factor(afresh), "factor calls a regular matrix singular; it must pivot");
        demand(table_.cost(factors_.get()) >= 0, "cost is negative or NaN");
    }

    /// The residual over the size of the solution, which a stable method keeps near rounding.
    double backward_error(bool transposed) {
        std::vector<Number> residual(pattern_.row_count);
        std::generate(residual.begin(), residual.end(), [&] { return random(); });
        std::vector<Number> x = residual;
        table_.solve(factors_.get(), reinterpret_cast<double*>(x.data()), transposed);
        for_each_entry([&](std::uint32_t row, std::uint32_t column, const Number& value) {
            residual[transposed ? column : row] -= value * x[transposed ? row : column];
        });
        return total(residual) / total(x);
    }

private:
    static constexpr bool is_complex = !std::is_same_v<Number, double>;

    Number random() {
        const double real = exam_.uniform(0.5, 1.5) * (exam_.uniform(0, 1) < 0.5 ? -1 : 1);
        if constexpr (is_complex)
            return {real, exam_.uniform(-1, 1)};
        else
            return real;
    }
    static double total(const std::vector<Number>& values) {
        double sum = 0;
        for (const Number& value : values) sum += std::abs(value);
        return sum;
    }
    template <class Visit>
    void for_each_entry(Visit visit) {
        for (std::uint32_t row = 0; row < pattern_.row_count; ++row)
            for (std::uint32_t k = pattern_.starts[row]; k < pattern_.starts[row + 1]; ++k)
                visit(row, pattern_.columns[k], values_[k]);
    }

    Examination& exam_;
    HostedPlugin& plugin_;
    const stampede_solver& table_;
    stampede_pattern pattern_;
    std::unique_ptr<void, void (*)(void*)> factors_;
    std::vector<Number> values_;
};

std::string judge(double error, const char* advice) {
    demand(error < 1e-9, "the backward error is {:.2g}; {}", error, advice);
    return fmt::format("backward error {:.2g}", error);
}

template <class Number>
std::string check_solutions(Examination& exam, Rig& rig) {
    Trial<Number> trial(exam, rig), other(exam, rig);
    for (Trial<Number>* each : {&trial, &other}) {
        each->fill(10);
        each->require_factors(true);
    }
    judge(trial.backward_error(true), "that is for the transpose, which is not conjugated");
    return judge(trial.backward_error(false),
                 "values come row after row, and no two factorisations may share storage");
}

std::string check_pivots(Examination& exam, Rig& rig) {
    Trial<double> trial(exam, rig);
    double worst = 0;
    for (const double diagonal : {10.0, 9.0, 1e-13, 10.0, 0.0}) {
        trial.fill(diagonal, diagonal < 1 ? 5 : 1);
        trial.require_factors(false);
        const double error = trial.backward_error(false);
        judge(error, "a pivot that has become small must be chosen anew");
        worst = std::max(worst, error);
    }
    return judge(worst, "");
}

std::string check_singular(Examination& exam, Rig& rig) {
    Trial<double> trial(exam, rig);
    for (const bool afresh : {true, false}) {
        trial.fill(10);
        trial.clear_column(7);
        demand(!trial.factor(afresh), "a matrix with an empty column is factored; it must give RETRY");
        trial.fill(10);
        trial.require_factors(false);
        judge(trial.backward_error(false), "that is for the matrix after a singular one");
    }
    return "reported, and recovered from";
}

} // namespace

void examine_solver(Examination& exam) {
    std::optional<Rig> rig;
    const auto start = [&] {
        HostedPlugin& plugin = rig.emplace(exam, ladder_circuit()).plugin();
        plugin.check(plugin.table<stampede_solver>().start(plugin.self(), rig->system()));
        return fmt::format("{} unknowns", rig->equations().size());
    };
    if (!exam.check("start", start)) return;
    exam.check("real", [&] { return check_solutions<double>(exam, *rig); });
    exam.check("complex", [&] { return check_solutions<std::complex<double>>(exam, *rig); });
    exam.check("pivots", [&] { return check_pivots(exam, *rig); });
    exam.check("singular", [&] { return check_singular(exam, *rig); });
}

} // namespace stampede::core
