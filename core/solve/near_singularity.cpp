// Let E hold, for each entry of A, the rounding error of the terms that were summed into it. Rounding can
// make A singular about when the largest eigenvalue of |A^-1| E reaches 1, and that eigenvalue's vector is
// what A then leaves open. Unlike a condition number or a ratio of pivots, it does not change with the
// scaling of rows and columns, so a large gain or a wide spread of values does not raise it. A few rounds of
// the power method find it, and for an ordinary matrix the first solve shows that it is far too small.
#include "solve/near_singularity.hpp"

#include "circuit/topology/finding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// Each linear term is counted twice, alone and within its entry, which makes up a whole epsilon.
constexpr double rounding = std::numeric_limits<double>::epsilon() / 2;
/// Terms that cancel in an entry bring the errors of their own making too, which count this many times more.
constexpr double cancellation_weight = 4;
/// The eigenvalue that is reported. It bounds the share by which the unknown is wrong, generously: two nodes
/// that 1 mOhm joins and gmin holds have 0.2, and mostly come out right.
constexpr double worrying = 0.5;
/// The first round guesses its signs, and may lose some digits by that; but not this many.
constexpr double harmless = 1e-6;
/// The first round may show no more than a gain, the second still a part of it.
constexpr int rounds = 3;

/// `weight(row)` is the size of C's coefficient in a row. Scalar is that of the factors.
template <class Scalar, class Weight>
class PowerMethod {
public:
    PowerMethod(const Equations& equations, std::uint32_t slot, Weight weight)
        : equations_(equations), slot_(slot), weight_(weight), phases_(equations.size()), work_(phases_) {
        // Uneven, so that the halves of a symmetric circuit do not cancel.
        constexpr double golden_ratio = 1.618033988749895;
        for (std::size_t k = 0; k < phases_.size(); ++k) {
            const double turns = golden_ratio * static_cast<double>(k);
            phases_[k] = 0.5 + (turns - std::floor(turns));
        }
    }

    /// From the sizes of the unknowns. Returns the one that is left open, if any is.
    std::optional<std::uint32_t> run(std::vector<double> sizes) {
        double eigenvalue = 0;
        for (int round = 0; round < rounds; ++round) {
            if (round > 0) aim_at(largest(sizes));
            const std::vector<double> errors = errors_of(sizes);
            if (round == 0 && all_are_harmless(errors, sizes)) return {};
            const std::uint32_t worst = largest(errors);
            if (!(errors[worst] > 0) || !std::isfinite(errors[worst])) return {};
            eigenvalue = errors[worst] / sizes[largest(sizes)];
            for (std::size_t k = 0; k < sizes.size(); ++k) sizes[k] = errors[k] / errors[worst];
        }
        return eigenvalue > worrying ? std::optional(largest(sizes)) : std::nullopt;
    }

    /// How far rounding may move unknowns of these sizes.
    std::vector<double> errors_of(std::span<const double> sizes) {
        const Wiring& wiring = equations_.wiring;
        const Factorizations& factors = equations_.factors;
        std::vector<double> by_column(wiring.network.unknowns.size() + wiring.network.sources.size());
        for (std::size_t k = 0; k < sizes.size(); ++k) by_column[equations_.rows[k]] = sizes[k];
        for (std::uint32_t row = 0; row < sizes.size(); ++row) {
            const auto size_of = [a = weight_(row)](const auto& term) {
                return std::abs(term.g) + a * std::abs(term.c);
            };
            double terms = 0, entries = 0;
            for (const Wiring::Term& term : wiring.linear[equations_.rows[row]])
                terms += size_of(term) * by_column[term.column];
            for (std::uint32_t k = factors.pattern.starts[row]; k < factors.pattern.starts[row + 1]; ++k)
                entries +=
                    size_of(equations_.assembly.tangent[factors.places[k]]) * sizes[factors.pattern.items[k]];
            const double cancelled = std::max(terms - entries, 0.0);
            work_[row] = rounding * (terms + entries + cancellation_weight * cancelled) * phases_[row];
        }
        solve(false);
        std::vector<double> errors(sizes.size());
        std::transform(work_.begin(), work_.end(), errors.begin(), [](Scalar z) { return std::abs(z); });
        return errors;
    }

private:
    static std::uint32_t largest(const std::vector<double>& values) {
        return std::max_element(values.begin(), values.end()) - values.begin();
    }

    [[nodiscard]] bool all_are_harmless(std::span<const double> errors, std::span<const double> sizes) const {
        for (std::uint32_t k = 0; k < sizes.size(); ++k)
            if (errors[k] > harmless * sizes[k] + worrying * equations_.absolute_tolerance(k)) return false;
        return true;
    }

    /// Turns the errors of all rows so that they add up in this unknown.
    void aim_at(std::uint32_t unknown) {
        std::fill(work_.begin(), work_.end(), 0.0);
        work_[unknown] = 1;
        solve(true);
        for (std::size_t k = 0; k < work_.size(); ++k)
            phases_[k] = std::abs(work_[k]) > 0 ? std::abs(work_[k]) / work_[k] : 1.0;
    }

    void solve(bool transposed) {
        equations_.factors.solve(slot_, reinterpret_cast<double*>(work_.data()), transposed);
    }

    const Equations& equations_;
    std::uint32_t slot_;
    Weight weight_;
    std::vector<Scalar> phases_, work_;
};

std::string complaint(const Equations& equations, std::uint32_t unknown) {
    return located(place_of(equations.wiring.network, static_cast<std::int32_t>(equations.rows[unknown])),
                   fmt::format("the equations are singular but for rounding, so {} and what depends on it "
                               "cannot be trusted; look there for values that cancel, or that lie some 15 "
                               "decades apart",
                               equations.name(unknown)));
}

} // namespace

std::optional<std::string> find_near_singularity(const Equations& equations, std::uint32_t slot,
                                                 std::span<const double> a, std::span<const double> x) {
    const auto weight = [a](std::uint32_t row) { return std::abs(a[row]); };
    std::vector<double> sizes(x.size());
    std::transform(x.begin(), x.end(), sizes.begin(), [](double value) { return std::abs(value); });
    PowerMethod<double, decltype(weight)> method(equations, slot, weight);
    const auto open = method.run(sizes);
    // A part that nothing drives is at 0 however poorly it is held there.
    if (!open || method.errors_of(sizes)[*open] <= equations.absolute_tolerance(*open)) return {};
    return complaint(equations, *open);
}

std::optional<std::string> find_near_singularity(const Equations& equations, std::uint32_t slot,
                                                 double omega) {
    const auto weight = [omega](std::uint32_t /*row*/) { return std::abs(omega); };
    const auto open = PowerMethod<std::complex<double>, decltype(weight)>(equations, slot, weight)
                          .run(std::vector<double>(equations.size(), 1.0));
    return open ? std::optional(complaint(equations, *open)) : std::nullopt;
}

} // namespace stampede::core
