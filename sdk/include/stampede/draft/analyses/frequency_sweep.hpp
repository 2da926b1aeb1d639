#pragma once

#include "../../analysis.hpp"

#include <cmath>
#include <numbers>

namespace stampede {

/// An analysis over frequencies, which it is given as SPICE's .ac card gives them.
class FrequencySweep : public IAnalysis {
protected:
    [[nodiscard]] Vector frequencies() const {
        if (stop_ < start_) throw Refusal("the stop frequency is below the start frequency");
        Vector result;
        if (*spacing_ == "lin") {
            const int last = stop_ > start_ ? points_ - 1 : 0;
            for (int k = 0; k <= last; ++k)
                result.push_back(std::lerp(*start_, *stop_, k == 0 ? 0 : static_cast<double>(k) / last));
            return result;
        }
        if (start_ == 0) throw Refusal("a sweep by decades or octaves cannot start at 0 Hz");
        const double base = *spacing_ == "dec" ? 10 : 2;
        const double steps = points_ * std::log(stop_ / start_) / std::log(base);
        if (steps > most_points) throw Refusal("the sweep has more than " + shown(most_points) + " points");
        for (int k = 0; k < steps - 1e-6; ++k)
            result.push_back(start_ * std::pow(base, static_cast<double>(k) / points_));
        result.push_back(stop_);
        return result;
    }

    static void factor(const Circuit& circuit, double frequency) {
        if (!circuit.factor_at(2 * std::numbers::pi * frequency))
            throw std::runtime_error("the circuit has no unique response at " + shown(frequency) + " Hz");
    }

private:
    static constexpr double most_points = 1e8;

    Parameter<std::string_view> spacing_ =
        text("spacing", "dec", "by decades, by octaves or evenly").words("dec oct lin");
    Parameter<int> points_ =
        integer("points", 20, "how many in a decade, in an octave or in all").between(1, most_points);
    Parameter<double> start_ = real("start", 0, "Hz", "the first frequency").at_least(0).required();
    Parameter<double> stop_ = real("stop", 0, "Hz", "the last frequency").at_least(0).required();
};

} // namespace stampede
