#pragma once

#include <stampede/draft/writers/report.hpp>

#include <limits>

namespace stampede::drawing {

/// The extent and the marks of an axis in a printed figure.
class Scale {
public:
    struct Tick {
        double share = 0;  ///< of the axis's length
        std::string label; ///< empty for a minor one
    };

    explicit Scale(Axis axis) : axis_(std::move(axis)) {}

    /// Widens the scale to hold a value, if it can be drawn at all.
    void include(double value);
    /// Once all values are included. The margin at each end is a share of their range.
    void settle(double margin);

    /// From 0 at one end to 1 at the other; not finite for a value that cannot be drawn.
    [[nodiscard]] double share(double value) const { return (position(value) - low_) / (high_ - low_); }
    /// No more than about `most` have labels.
    [[nodiscard]] std::vector<Tick> ticks(int most) const;
    /// With the unit of the ticks: "time (ms)".
    [[nodiscard]] std::string title() const;

private:
    [[nodiscard]] double position(double value) const;
    /// The power of 1000 that the title's unit stands for.
    [[nodiscard]] double unit_size() const;
    [[nodiscard]] std::vector<Tick> even_ticks(double low, double high, int most) const;
    [[nodiscard]] std::vector<Tick> decade_ticks(int most) const;

    Axis axis_;
    double low_ = std::numeric_limits<double>::infinity();
    double high_ = -low_;
};

} // namespace stampede::drawing
