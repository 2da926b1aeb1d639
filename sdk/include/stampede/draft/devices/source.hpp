// What independent sources share: SPICE's waveforms as parameters, with SPICE's defaults.
#pragma once

#include "waveform.hpp"

#include <cstdio>

namespace stampede {

class IndependentSource : public IDevice {
public:
    static constexpr const char* terminals = "plus minus";
    /// SPICE's order of these numbers is not that of YAML.
    static constexpr const char* spice_renames = "sffm=delayed_sffm";

protected:
    [[nodiscard]] stampede_waveform waveform(Builder& builder) const {
        stampede_waveform result = shape(builder);
        if (dc_.given()) result.dc = dc_;
        if (ac_.given()) {
            const List ac("ac", ac_, 2);
            result.ac_real = ac.at(0, 1) * std::cos(ac.radians(1));
            result.ac_imaginary = ac.at(0, 1) * std::sin(ac.radians(1));
        }
        return result;
    }

private:
    /// The numbers of a waveform, of which any may be left out.
    class List {
    public:
        List(const char* name, Numbers values, std::size_t most) : name_(name), values_(values) {
            if (values.size() > most)
                throw Refusal(name_ + " takes at most " + std::to_string(most) + " numbers");
        }
        [[nodiscard]] double at(std::size_t k, double otherwise = 0) const {
            return k < values_.size() && !std::isnan(values_[k]) ? values_[k] : otherwise;
        }
        [[nodiscard]] double radians(std::size_t k) const { return at(k) * two_pi / 360; }
        [[nodiscard]] double length(std::size_t k, const char* what, double otherwise) const {
            if (at(k) < 0) throw Refusal(name_ + ": the " + what + " cannot be negative");
            return at(k, otherwise);
        }
        /// As `length`, but 0 too asks for the default.
        [[nodiscard]] double positive(std::size_t k, const char* what, double otherwise) const {
            return length(k, what, 0) > 0 ? at(k) : otherwise;
        }

    private:
        std::string name_;
        Numbers values_;
    };

    [[nodiscard]] stampede_waveform shape(Builder& builder) const {
        const std::array given{pulse_.given(), sin_.given(),  exp_.given(),
                               pwl_.given(),   sffm_.given(), delayed_sffm_.given()};
        if (std::count(given.begin(), given.end(), true) > 1)
            throw Refusal("a source takes only one waveform");
        if (!pwl_.given() && (repeat_from_.given() || delay_.given()))
            throw Refusal("r and td belong to pwl");
        const double step = builder.abi().transient_step, stop = builder.abi().transient_stop;
        if (pulse_.given()) return waveform_of(builder, pulse(step, stop));
        if (sin_.given()) return waveform_of(builder, sinusoid(stop));
        if (exp_.given()) return waveform_of(builder, exponential(step, stop));
        if (pwl_.given()) return waveform_of(builder, polyline(stop));
        if (sffm_.given()) return waveform_of(builder, modulated(stop));
        if (delayed_sffm_.given()) return waveform_of(builder, delayed_modulated(stop));
        return {.size = sizeof(stampede_waveform)};
    }

    [[nodiscard]] Polyline pulse(double step, double stop) const {
        const List list("pulse", pulse_, 8);
        const double initial = list.at(0), pulsed = list.at(1), delay = list.at(2);
        const double width = list.length(5, "width", infinity), period = list.positive(6, "period", 0);
        // SPICE gives a missing edge the transient's step. Where that would not fit the period, it is a jump.
        const bool step_fits = period == 0 || (width < period ? width + 2 * step : step) <= period;
        const double edge = step_fits ? step : 0;
        const double top = delay + list.positive(3, "rise time", edge),
                     fall = list.positive(4, "fall time", edge);

        std::vector<Knot> points{{delay, initial}, {top, pulsed}};
        if (width < infinity)
            points.insert(points.end(), {{top + width, pulsed}, {top + width + fall, initial}});
        // Edges that fill the period end with it, however their sum is rounded.
        if (period > 0 &&
            std::abs(points.back().time - (delay + period)) < 1e-12 * (period + std::abs(delay)))
            points.back().time = delay + period;
        const double cycles = period > 0 ? list.positive(7, "number of cycles", infinity) : 1;
        return checked("pulse", {std::move(points), {delay, period, cycles}, stop});
    }

    [[nodiscard]] Polyline polyline(double stop) const {
        const Numbers list = pwl_;
        if (list.empty() || list.size() % 2 != 0) throw Refusal("pwl takes pairs of a time and a value");
        std::vector<Knot> points;
        for (std::size_t k = 0; k < list.size(); k += 2) {
            if (k > 0 && !(list[k] >= list[k - 2]))
                throw Refusal("pwl: point " + std::to_string(k / 2 + 1) +
                              " is earlier than the one before it");
            points.push_back({list[k] + delay_, list[k + 1]});
        }
        const double start = repeat_from_ + delay_, end = points.back().time;
        if (!repeat_from_.given() || repeat_from_ < 0) return checked("pwl", {std::move(points), {}, stop});
        if (start >= end) throw Refusal("pwl: r must be earlier than the last point");
        return checked("pwl", {std::move(points), {start, end - start}, stop});
    }

    [[nodiscard]] Polyline checked(const char* name, const Knots& knots) const {
        if (const auto time = knots.unresolved()) warn_of_brief_pulse(name, *time);
        return Polyline(knots);
    }

    void check_length(const char* name, double time, double length, double stop) const {
        if (time < stop && length < resolutions_in_a_pulse * resolution_at(time))
            warn_of_brief_pulse(name, time);
    }

    void warn_of_brief_pulse(const char* name, double time) const {
        std::array<char, 200> text{};
        std::snprintf(text.data(), text.size(),
                      "%s: a pulse is too brief, and may be distorted or lost: near %g s, time is resolved "
                      "only for those longer than %.2g s",
                      name, time, resolutions_in_a_pulse * resolution_at(time));
        warn(text.data());
    }

    [[nodiscard]] Sinusoid sinusoid(double stop) const {
        const List list("sin", sin_, 7);
        const double frequency = list.at(2) != 0 ? list.at(2) : once_in(stop);
        const double duration = list.positive(6, "number of cycles", infinity) / std::abs(frequency);
        check_length("sin", list.at(3), std::min(duration, 1 / std::abs(frequency)), stop);
        return {list.at(0), list.at(1), frequency, list.at(3), list.at(4), list.radians(5), duration};
    }

    [[nodiscard]] RiseAndDecay exponential(double step, double stop) const {
        const List list("exp", exp_, 6);
        const double usual = step > 0 ? step : 1e-3 / once_in(stop);
        // SPICE3 takes a delay of 0 for the step. LTspice, whose netlists give no step, does not.
        const double rise_delay = list.at(2) != 0 ? list.at(2) : step;
        const double fall_delay = list.positive(4, "fall delay", rise_delay + usual);
        if (fall_delay < rise_delay) throw Refusal("exp: the fall cannot begin before the rise");
        const double rise = list.positive(3, "rise time constant", usual),
                     fall = list.positive(5, "fall time constant", usual);
        check_length("exp", rise_delay, fall_delay - rise_delay + std::max(rise, fall), stop);
        return {list.at(0), list.at(1), rise_delay, rise, fall_delay, fall};
    }

    /// The five numbers on whose order all agree.
    static FrequencyModulated modulation(const List& list, double stop) {
        return {list.at(0), list.at(1), list.positive(2, "carrier frequency", once_in(stop)), list.at(3),
                list.positive(4, "signal frequency", once_in(stop))};
    }

    [[nodiscard]] FrequencyModulated modulated(double stop) const {
        const List list("sffm", sffm_, 7);
        FrequencyModulated shape = modulation(list, stop);
        shape.carrier_phase = list.radians(5);
        shape.signal_phase = list.radians(6);
        return shape;
    }

    [[nodiscard]] FrequencyModulated delayed_modulated(double stop) const {
        const List list("sffm", delayed_sffm_, 8);
        FrequencyModulated shape = modulation(list, stop);
        shape.delay = list.at(5);
        shape.signal_phase = list.radians(6);
        shape.carrier_phase = list.radians(7);
        if (shape.delay != 0)
            warn("sffm: the sixth value is a delay, as in ngspice 46; to ngspice 39 it is the carrier's "
                 "phase");
        if (list.at(2) == 0 || list.at(4) == 0)
            warn("sffm: a frequency that is left out is 1 / stop, as in SPICE3; ngspice 46 has other "
                 "defaults");
        else if (shape.index < 0 || shape.index > shape.carrier / shape.signal)
            warn("sffm: the index is taken as given; ngspice 46 holds it between 0 and carrier / signal");
        return shape;
    }

    /// SPICE's default frequency. Outside a transient any will do.
    static double once_in(double stop) { return stop > 0 ? 1 / stop : 1; }

    Parameter<double> dc_ =
        real("dc", 0, "", "the value outside a transient; else the waveform's at time 0").derived();
    Parameter<Numbers> ac_ =
        numbers("ac", "small-signal amplitude, and phase in degrees").words("magnitude phase");
    Parameter<Numbers> pulse_ = numbers("pulse", "a trapezoid, once or repeated")
                                    .words("initial pulsed delay rise fall width period cycles");
    Parameter<Numbers> sin_ = numbers("sin", "a sinusoid; its damping is in 1/s and its phase in degrees")
                                  .alias("sine")
                                  .words("offset amplitude frequency delay damping phase cycles");
    Parameter<Numbers> exp_ = numbers("exp", "an exponential rise and fall")
                                  .words("initial pulsed rise_delay rise_tau fall_delay fall_tau");
    Parameter<Numbers> pwl_ = numbers("pwl", "straight lines through points: time, value, time, value, ...");
    Parameter<Numbers> sffm_ = numbers("sffm", "a carrier whose frequency a sinusoid modulates")
                                   .words("offset amplitude carrier index signal carrier_phase signal_phase");
    Parameter<Numbers> delayed_sffm_ =
        numbers("delayed_sffm", "the same with a delay, in the order of a SPICE line's sffm")
            .words("offset amplitude carrier index signal delay signal_phase carrier_phase");
    Parameter<double> repeat_from_ =
        real("r", 0, "s", "pwl repeats for ever from this time to its end").derived();
    Parameter<double> delay_ = real("td", 0, "s", "delay of pwl");
    Parameter<Numbers> distof1_ = numbers("distof1", "input of a distortion analysis").no_effect();
    Parameter<Numbers> distof2_ = numbers("distof2", "second input of a distortion analysis").no_effect();
};

} // namespace stampede
