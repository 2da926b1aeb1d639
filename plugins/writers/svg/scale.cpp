#include "scale.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::drawing {
namespace {

bool takes_prefix(std::string_view unit) {
    return !unit.empty() && unit != "°" && !unit.starts_with("dB");
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
double round_step(double least) {
    const double power = std::pow(10, std::floor(std::log10(least)));
    for (const double factor : {1, 2, 5})
        if (factor * power >= least * (1 - 1e-9)) return factor * power;
    return 10 * power;
}

std::string power_of_ten(int exponent) {
    constexpr std::array raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    std::string text = "10";
    for (const char c : std::to_string(exponent)) text += c == '-' ? "⁻" : raised.at(c - '0');
    return text;
}

} // namespace

double Scale::position(double value) const {
    return axis_.logarithmic ? std::log10(value) : value;
}

void Scale::include(double value) {
    const double place = position(value);
    if (!std::isfinite(place)) return;
    low_ = std::min(low_, place);
    high_ = std::max(high_, place);
}

void Scale::settle(double margin) {
    if (low_ > high_) low_ = high_ = 0;
    const double size = std::max(std::abs(low_), std::abs(high_));
    // Values are kept in single precision, so a smaller range than this is rounding.
    const bool flat = high_ - low_ <= 1e-6 * size;
    const double room = !flat ? margin * (high_ - low_) : size > 0 && !axis_.logarithmic ? size / 10 : 1;
    if (!axis_.whole || low_ != 0) low_ -= room;
    high_ += room;
}

double Scale::unit_size() const {
    if (axis_.logarithmic || !takes_prefix(axis_.unit)) return 1;
    const double size = std::max(std::abs(low_), std::abs(high_));
    return std::pow(1000, std::clamp(std::floor(std::log10(size) / 3), -5.0, 4.0));
}

std::string Scale::title() const {
    if (axis_.unit.empty()) return axis_.label;
    const auto one_unit = engineering(unit_size(), axis_.unit);
    return axis_.label + " (" + one_unit.substr(one_unit.find(' ') + 1) + ")";
}

std::vector<Scale::Tick> Scale::ticks(int most) const {
    if (!axis_.logarithmic) return even_ticks(low_, high_, most);
    const bool two_decade_marks = std::floor(high_ + 1e-9) > std::ceil(low_ - 1e-9);
    return two_decade_marks ? decade_ticks(most) : even_ticks(std::pow(10, low_), std::pow(10, high_), most);
}

std::vector<Scale::Tick> Scale::even_ticks(double low, double high, int most) const {
    double step = round_step((high - low) / most);
    if (axis_.whole) step = std::max(step, 1.0);
    if (axis_.unit == "°" && step > 10)
        step = step <= 30 ? 30 : 45 * std::exp2(std::ceil(std::log2(step / 50)));
    std::vector<Tick> ticks;
    for (auto k = std::llround(std::ceil(low / step - 1e-9)); static_cast<double>(k) <= high / step + 1e-9;
         ++k) {
        const double value = static_cast<double>(k) * step;
        auto label = fmt::format("{:.8g}", value / unit_size());
        if (label.starts_with('-')) label.replace(0, 1, "−");
        ticks.push_back({share(value), label});
    }
    return ticks;
}

std::vector<Scale::Tick> Scale::decade_ticks(int most) const {
    const int stride = static_cast<int>(std::ceil((high_ - low_) / (most + 2)));
    std::vector<Tick> ticks;
    for (int decade = static_cast<int>(std::floor(low_)); decade <= high_ + 1e-9; ++decade)
        for (int factor = 1; factor < (stride == 1 ? 10 : 2); ++factor) {
            const double place = share(factor * std::pow(10, decade));
            if (place < -1e-9 || place > 1 + 1e-9) continue;
            ticks.push_back({place, factor == 1 && decade % stride == 0 ? power_of_ten(decade) : ""});
        }
    return ticks;
}

} // namespace stampede::drawing
