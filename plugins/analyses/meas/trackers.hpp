// What a measurement keeps of the rows as they pass. Rows are joined by straight lines.
#pragma once

#include <stampede/analysis.hpp>

#include <algorithm>
#include <cmath>

namespace meas {

using stampede::infinity;
using stampede::no_value;

/// Thrown with the reason why a measurement has no value.
struct NotMeasured : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// One signal between two rows. The swept value may rise or fall.
struct Piece {
    double x0, x1, y0, y1;

    [[nodiscard]] double at(double x) const { return x == x1 ? y1 : std::lerp(y0, y1, (x - x0) / (x1 - x0)); }
};

struct Window {
    double from = -infinity, to = infinity;
};

/// The moment at which a signal crosses 0 for the n-th time, or else a given moment.
struct Event {
    enum class Edge : uint8_t { rise, fall, cross };
    static constexpr int last = -1;

    std::string description;
    std::size_t signal = 0; ///< its level is the next one
    std::optional<double> moment;
    Edge edge = Edge::cross;
    int wanted = 1;
    Window window;

    /// Where in this piece it happens, if it does. A later answer replaces an earlier one.
    std::optional<double> find(const Piece& piece) {
        if (moment) {
            const auto [low, high] = std::minmax(piece.x0, piece.x1);
            const double slack = 1e-12 * std::abs(*moment);
            if (*moment < low - slack || *moment > high + slack || count > 0) return std::nullopt;
            ++count;
            return std::clamp(*moment, low, high);
        }
        const bool rises = piece.y0 < 0 && piece.y1 >= 0;
        const bool falls = piece.y0 > 0 && piece.y1 <= 0;
        if (!(rises && edge != Edge::fall) && !(falls && edge != Edge::rise)) return std::nullopt;
        const double x = std::lerp(piece.x0, piece.x1, piece.y0 / (piece.y0 - piece.y1));
        if (x < window.from || x > window.to) return std::nullopt;
        if (++count != wanted && wanted != last) return std::nullopt;
        return x;
    }

    void require() const {
        if (count >= std::max(wanted, 1)) return;
        if (moment) throw NotMeasured(stampede::shown(*moment) + " is outside the sweep");
        constexpr std::array verbs{" rises through ", " falls through ", " crosses "};
        const std::string what = description + verbs.at(static_cast<std::size_t>(edge)) + "its level ";
        if (count == 0) throw NotMeasured(what + "at no point");
        throw NotMeasured(what + "only " + std::to_string(count) + " of " + std::to_string(wanted) +
                          " times");
    }

    int count = 0;
};

/// The extremes and integrals of a signal within a window.
struct Summary {
    Window window;
    double least = infinity, most = -infinity;
    double least_at = no_value, most_at = no_value;
    double length = 0, integral = 0, square_integral = 0;

    void add(const Piece& piece) {
        const double from = std::max(window.from, std::min(piece.x0, piece.x1));
        const double to = std::min(window.to, std::max(piece.x0, piece.x1));
        if (from > to) return;
        const double a = piece.at(from);
        const double b = piece.at(to);
        visit(from, a);
        visit(to, b);
        length += to - from;
        integral += (to - from) * (a + b) / 2;
        square_integral += (to - from) * (a * a + a * b + b * b) / 3;
    }

    void visit(double x, double y) {
        if (y < least) std::tie(least, least_at) = std::pair(y, x);
        if (y > most) std::tie(most, most_at) = std::pair(y, x);
    }
};

} // namespace meas
