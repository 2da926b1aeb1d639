// What resistors, capacitors and inductors share: how their values drift with temperature.
#pragma once

#include "../../device.hpp"

#include <cmath>

namespace stampede {

/// Temperatures are in degrees Celsius, and NaN where the circuit's own apply.
struct Drift {
    double tc1, tc2, temp, dtemp, tnom;

    [[nodiscard]] double kelvin(const Builder& builder) const {
        return std::isnan(temp) ? builder.temperature() + dtemp : temp + zero_celsius;
    }
    /// T - Tnom.
    [[nodiscard]] double warming(const Builder& builder) const {
        return kelvin(builder) - (std::isnan(tnom) ? builder.nominal_temperature() : tnom + zero_celsius);
    }
    [[nodiscard]] double factor(const Builder& builder) const {
        const double dt = warming(builder);
        return 1 + tc1 * dt + tc2 * dt * dt;
    }

    /// That of another passive device.
    static Drift of(Builder& builder, const char* device) {
        const auto read = [&](const char* name) { return builder.parameter_of(device, name); };
        return {read("tc1"), read("tc2"), read("temp"), read("dtemp"), read("tnom")};
    }
};

class Passive : public IDevice {
public:
    static constexpr const char* terminals = "plus minus";

protected:
    /// `tc` is tc1 and tc2 written as one list.
    [[nodiscard]] Drift drift(Numbers tc = {}) const {
        if (tc.size() > 2) throw Refusal("tc takes at most two coefficients");
        const auto listed = [&](std::size_t k, double otherwise) {
            return k < tc.size() && !std::isnan(tc[k]) ? tc[k] : otherwise;
        };
        return {listed(0, tc1_), listed(1, tc2_), temp_.given_or(unset), dtemp_, tnom_.given_or(unset)};
    }

    /// Joins two nodes by exactly zero ohms.
    static void short_circuit(Builder& builder, Unknown from, Unknown to) {
        if (from != to)
            builder.voltage_branch(STAMPEDE_VOLTAGE_SOURCE, from, to, builder.inner_current("short"));
    }

private:
    static constexpr double unset = std::numeric_limits<double>::quiet_NaN();

    Parameter<double> tc1_ = real("tc1", 0, "1/K", "linear temperature coefficient").alias("tc1r");
    Parameter<double> tc2_ = real("tc2", 0, "1/K^2", "quadratic temperature coefficient").alias("tc2r");
    Parameter<double> temp_ =
        real("temp", unset, "degC", "its temperature, if not the circuit's").alias("t_abs").derived();
    Parameter<double> dtemp_ =
        real("dtemp", 0, "K", "its temperature above the circuit's").alias("t_rel_global");
    Parameter<double> tnom_ =
        real("tnom", unset, "degC", "the temperature at which its value holds").alias("t_measured").derived();
};

} // namespace stampede
