// How large the signal behind a measurement is, so that a figure near 0 can be judged by something.
#pragma once

#include "trackers.hpp"

namespace meas {

class Extent {
public:
    void add(const Piece& piece, const Window& window) {
        const double from = std::max(window.from, std::min(piece.x0, piece.x1));
        const double to = std::min(window.to, std::max(piece.x0, piece.x1));
        if (from > to) return;
        const double a = piece.at(from);
        const double b = piece.at(to);
        least_ = std::min({least_, a, b});
        most_ = std::max({most_, a, b});
        length_ += to - from;
        area_ += (to - from) * (std::abs(a) + std::abs(b)) / 2;
    }

    /// In the unit of a measurement of this kind; 0 for one that its own value is the measure of.
    [[nodiscard]] double scale(std::string_view kind) const {
        if (!(length_ > 0)) return 0;
        // A signal that has settled spans only its rounding.
        constexpr double least_span = 1e-7;
        const double span =
            std::max(most_ - least_, least_span * std::max(std::abs(most_), std::abs(least_)));
        if (kind == "min" || kind == "max" || kind == "find" || kind == "pp") return span;
        if (kind == "deriv") return span / length_;
        if (kind == "avg") return area_ / length_;
        return kind == "integ" ? area_ : 0;
    }

private:
    double least_ = infinity, most_ = -infinity, length_ = 0, area_ = 0;
};

} // namespace meas
