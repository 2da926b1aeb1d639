// What the switches controlled by a voltage and by a current share.
#pragma once

#include "../../device.hpp"
#include "../../kernel.hpp"

namespace stampede {

struct SwitchNodes {
    static constexpr int unknowns = 4;
    static constexpr bool bypass = false;
    static constexpr Node<0> plus{};
    static constexpr Node<1> minus{};
    static constexpr Node<2> control_plus{};
    static constexpr Node<3> control_minus{};
};

/// Closes above one level and opens below another. Its mode says that it has left its initial state.
struct AbruptSwitch : SwitchNodes {
    /// Within a mode it is linear.
    static constexpr bool bypass = true, gentle = true;

    template <class Real>
    struct Constants {
        Real g_initial, g_other;
        Real leave, come_back, direction; ///< direction is 1 if it starts open, else -1
        Real four_kt;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const Real g = select(s.mode(0), c.g_other, c.g_initial);
        const Real level = select(s.mode(0), c.come_back, c.leave);
        s.guard(0, c.direction * (s.across(control_plus, control_minus) - level));
        s.current(plus, minus, g * s.voltage(plus, minus));
        s.noise("thermal", plus, minus, c.four_kt * g);
    }
};

/// ln g = ln g_off + (ln g_on - ln g_off) (3 u^2 - 2 u^3), where u goes from 0 at `off` to 1 at `on`.
struct SmoothSwitch : SwitchNodes {
    template <class Real>
    struct Constants {
        Real log_g_off, log_ratio, off, per_span, four_kt;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const auto place = (s.voltage(control_plus, control_minus) - c.off) * c.per_span;
        // A step that covers less than half of the range cannot pass over it.
        s.soft_landmark(0, 2.0 * place);
        s.soft_landmark(1, 2.0 * (place - 1.0));
        const auto u = min(max(place, 0.0), 1.0);
        const auto g = exp(c.log_g_off + c.log_ratio * square(u) * (3.0 - 2.0 * u));
        s.current(plus, minus, g * s.voltage(plus, minus));
        s.noise("thermal", plus, minus, c.four_kt * value(g));
    }
};

class Switch : public IDevice {
protected:
    /// A switch's parameters for its control, which differ in name and unit between the two kinds.
    struct Levels {
        Parameter<double> threshold, hysteresis, on, off;
    };

    void build_switch(Builder& builder, const Levels& levels, Unknown control_plus,
                      Unknown control_minus) const {
        const bool by_threshold = levels.threshold.given() || levels.hysteresis.given();
        const bool by_ends = levels.on.given() || levels.off.given();
        if (by_threshold && by_ends)
            throw Refusal("give a threshold and hysteresis, or on and off levels, not both");
        if (on_ && off_) throw Refusal("a switch cannot start both on and off");

        const std::array nodes{builder.terminal(0), builder.terminal(1), control_plus, control_minus};
        const double middle = levels.threshold, margin = levels.hysteresis;
        if (by_ends || (smooth_ && !by_threshold))
            add_smooth(builder, nodes, levels.on, levels.off);
        else if (margin < 0)
            add_smooth(builder, nodes, middle - margin, middle + margin);
        else
            add_abrupt(builder, nodes, middle + margin, middle - margin);
    }

private:
    void add_abrupt(Builder& builder, const std::array<Unknown, 4>& nodes, double close, double open) const {
        const double four_kt = 4 * boltzmann * builder.temperature();
        if (on_)
            builder.element<AbruptSwitch>(nodes, {1 / ron_, g_off(), open, close, -1, four_kt});
        else
            builder.element<AbruptSwitch>(nodes, {g_off(), 1 / ron_, close, open, 1, four_kt});
    }

    void add_smooth(Builder& builder, const std::array<Unknown, 4>& nodes, double on, double off) const {
        if (on == off) {
            add_abrupt(builder, nodes, on, off);
            return;
        }
        builder.element<SmoothSwitch>(nodes, {std::log(g_off()), -std::log(ron_ * g_off()), off,
                                              1 / (on - off), 4 * boltzmann * builder.temperature()});
    }

    [[nodiscard]] double g_off() const { return 1 / roff_.given_or(smooth_ ? 1e6 : 1e12); }

    Parameter<double> ron_ = real("ron", 1, "ohm", "resistance when closed").above(0);
    Parameter<double> roff_ =
        real("roff", 1e12, "ohm", "resistance when open; by default 1e12, or 1e6 if smooth")
            .above(0)
            .derived();
    Parameter<bool> smooth_ =
        flag("smooth", false, "move between the on and off levels, unless a threshold is given");
    Parameter<bool> on_ = flag("on", false, "start closed, if the control is within the hysteresis");
    Parameter<bool> off_ = flag("off", false, "start open there, as it does by default");
    Parameter<double> vser_ = real("vser", 0, "V", "series voltage").unsupported();
    Parameter<double> lser_ = real("lser", 0, "H", "series inductance").unsupported();
    Parameter<double> ilimit_ = real("ilimit", 0, "A", "current limit").unsupported();
    Parameter<double> td_ = real("td", 0, "s", "switching delay").unsupported();
};

} // namespace stampede
