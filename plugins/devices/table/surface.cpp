#include "surface.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace table {
namespace {

/// The slope at point k of the parabola through its neighbours, cut back so that the curve has no extreme
/// between points (Steffen's method). The values are `stride` apart.
double slope_at(const std::vector<double>& axis, const double* values, std::size_t stride, std::size_t k) {
    const auto secant = [&](std::size_t n) {
        return (values[(n + 1) * stride] - values[n * stride]) / (axis[n + 1] - axis[n]);
    };
    if (axis.size() < 3) return axis.size() == 2 ? secant(0) : 0;
    const std::size_t middle = std::clamp<std::size_t>(k, 1, axis.size() - 2);
    const double left = secant(middle - 1), right = secant(middle);
    const double bend = (right - left) / (axis[middle + 1] - axis[middle - 1]);
    const double parabola = left + bend * (2 * axis[k] - axis[middle - 1] - axis[middle]);

    const double before = k > middle ? right : left, after = k < middle ? left : right;
    if (parabola * before <= 0 || parabola * after <= 0) return 0;
    return std::copysign(std::min({std::abs(parabola), 2 * std::abs(before), 2 * std::abs(after)}), parabola);
}

/// How the value and the slope at one grid point count towards the curve, and towards its derivative.
struct Share {
    std::size_t point;
    double value, slope, value_rate, slope_rate;
};

std::array<Share, 2> shares(const std::vector<double>& axis, double x) {
    if (!(x > axis.front())) return {{{0, 1, x - axis.front(), 0, 1}, {}}};
    if (x >= axis.back()) return {{{axis.size() - 1, 1, x - axis.back(), 0, 1}, {}}};
    const std::size_t k = std::upper_bound(axis.begin(), axis.end(), x) - axis.begin() - 1;
    const double h = axis[k + 1] - axis[k], u = (x - axis[k]) / h, w = 1 - u;
    return {{{k, w * w * (1 + 2 * u), h * u * w * w, -6 * u * w / h, w * (1 - 3 * u)},
             {k + 1, u * u * (1 + 2 * w), -h * u * u * w, 6 * u * w / h, u * (1 - 3 * w)}}};
}

} // namespace

Surface::Surface(stampede::Numbers x, stampede::Numbers y, stampede::Numbers values)
    : x_(x.begin(), x.end()), y_(y.begin(), y.end()), values_(values.begin(), values.end()) {
    const std::size_t width = x_.size();
    for (std::size_t k = 0; k < values_.size(); ++k) {
        by_x_.push_back(slope_at(x_, &values_[k - k % width], 1, k % width));
        by_y_.push_back(slope_at(y_, &values_[k % width], width, k / width));
    }
    for (std::size_t k = 0; k < values_.size(); ++k)
        by_both_.push_back(slope_at(y_, &by_x_[k % width], width, k / width));
}

Surface::Point Surface::at(double x, double y) const {
    const std::array<Share, 2> columns = shares(x_, x);
    Point result;
    for (const Share& row : shares(y_, y)) {
        for (const Share& column : columns) {
            const std::size_t k = row.point * x_.size() + column.point;
            const double value = column.value * values_[k] + column.slope * by_x_[k];
            const double by_y = column.value * by_y_[k] + column.slope * by_both_[k];
            const double by_x = column.value_rate * values_[k] + column.slope_rate * by_x_[k];
            const double by_both = column.value_rate * by_y_[k] + column.slope_rate * by_both_[k];
            result.value += row.value * value + row.slope * by_y;
            result.by_x += row.value * by_x + row.slope * by_both;
            result.by_y += row.value_rate * value + row.slope_rate * by_y;
        }
    }
    return result;
}

} // namespace table
