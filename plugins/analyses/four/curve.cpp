// Essentially non-oscillatory interpolation: each piece is fitted to the rows on its smoother side.
#include "curve.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace four {
namespace {

constexpr std::size_t most_nodes = reach + 2;
/// A centred set of rows has the least error, so the farther row is taken only if it is this much smoother.
constexpr double preference_for_nearer = 2;
/// A curve is believed only if its estimated error is below this share of its bend. Across a corner the
/// terms fall by no more than a tenth in all.
constexpr double convergence = 0.05;
/// Rows this share of a piece apart magnify their errors only some tenfold within it.
constexpr double wide_spacing = 0.5;

/// Newton's form of a polynomial, in x from -1 to 1, which grows by a row at either end.
struct Newton {
    std::array<double, most_nodes> nodes{}, coefficients{};
    std::array<double, most_nodes> trailing{}; ///< the divided differences over the last 1, 2, ... nodes
    std::size_t count = 0;

    [[nodiscard]] Newton with(double x, double y) const {
        Newton grown = *this;
        grown.nodes[count] = x;
        grown.trailing[0] = y;
        for (std::size_t k = 1; k <= count; ++k)
            grown.trailing[k] = (grown.trailing[k - 1] - trailing[k - 1]) / (x - nodes[count - k]);
        grown.coefficients[count] = grown.trailing[count];
        ++grown.count;
        return grown;
    }
    /// What the last node has cost. It is not finite if that repeats another.
    [[nodiscard]] double roughness() const { return std::abs(coefficients[count - 1]); }
};

/// A form, cut off after the degree at which its terms are least. That is 1 unless they converge.
struct Fit {
    Newton form;
    std::array<double, most_nodes> terms{}; ///< their sizes in the middle of the piece
    std::size_t degree = 1;
    double error = std::numeric_limits<double>::infinity();

    Fit(const Newton& whole, double largest_bend) : form(whole) {
        double product = 1;
        for (std::size_t k = 0; k < form.count; ++k) {
            terms[k] = std::abs(form.coefficients[k] * product);
            product *= form.nodes[k];
        }
        // Two terms are judged together, since every other one vanishes at a crest or an inflection.
        const double bend = std::max(terms[2], terms[3]);
        if (bend > largest_bend) return;
        for (std::size_t k = 2; k + 2 < form.count; ++k) {
            const double rest = std::max(terms[k + 1], terms[k + 2]);
            if (rest >= std::min(error, convergence * bend)) continue;
            error = rest;
            degree = k;
        }
    }
};

/// Through the rows of the piece that ends at row `last`, and further ones at least `spacing` apart in time.
/// Growing towards the smoother side keeps them on this side of any corner.
Newton grow(const Curve& curve, std::size_t last, double spacing) {
    const auto times = curve.times;
    const double half = (times[last] - times[last - 1]) / 2;
    Newton form = Newton().with(-1, curve.values[last - 1]).with(1, curve.values[last]);
    const auto with_row = [&](auto row) -> std::optional<Newton> {
        const Newton grown = form.with(1 + (*row - times[last]) / half, curve.values[row - times.begin()]);
        return std::isfinite(grown.roughness()) ? std::optional(grown) : std::nullopt;
    };
    auto right = times.begin() + static_cast<std::ptrdiff_t>(last), left = right - 1;
    while (form.count < most_nodes) {
        const auto before = std::upper_bound(times.begin(), left, *left - spacing);
        const auto after = std::lower_bound(right + 1, times.end(), *right + spacing);
        const auto earlier = before != times.begin() ? with_row(before - 1) : std::nullopt;
        const auto later = after != times.end() ? with_row(after) : std::nullopt;
        bool goes_back = earlier.has_value();
        if (earlier && later) {
            const bool is_nearer = -earlier->nodes[form.count] < later->nodes[form.count];
            const double allowed = is_nearer ? preference_for_nearer : 1 / preference_for_nearer;
            goes_back = earlier->roughness() <= allowed * later->roughness();
        }
        const auto& chosen = goes_back ? earlier : later;
        if (!chosen) break;
        form = *chosen;
        if (goes_back)
            left = before - 1;
        else
            right = after;
    }
    return form;
}

/// The form up to a degree, in a variable that runs from -1 to 1 while x runs from `from` to 1.
Polynomial expanded(const Newton& form, std::size_t degree, double from) {
    const double middle = (1 + from) / 2, half = (1 - from) / 2;
    Polynomial p{form.coefficients[degree]};
    for (std::size_t k = degree; k-- > 0;) {
        const double offset = middle - form.nodes[k];
        for (std::size_t m = degree - k; m > 0; --m) p[m] = offset * p[m] + half * p[m - 1];
        p[0] = offset * p[0] + form.coefficients[k];
    }
    return p;
}

} // namespace

Polynomial Curve::piece(std::size_t last, double begin) const {
    const double length = times[last] - times[last - 1];
    // Rows that crowd together magnify their errors, so a second fit passes over some.
    const Fit close(grow(*this, last, 0), largest_bend),
        wide(grow(*this, last, wide_spacing * length), largest_bend);
    const bool is_straight = close.terms[2] < convergence * wide.terms[2];
    const Fit& best = wide.error < close.error && !is_straight ? wide : close;
    return expanded(best.form, best.degree, 1 - 2 * (times[last] - begin) / length);
}

} // namespace four
