#pragma once

#include "equations/equations.hpp"

namespace stampede::core {

/// The solution over one step.
struct Piece {
    double begin, end;
    std::span<const double> inner_times;
    stampede_interpolant interpolate;
    void* self;
};

/// Reads some of a network's unknowns from a step, whether they are free or held by a source.
class Sampler {
public:
    explicit Sampler(const Equations& equations) : equations_(equations) {}

    /// Returns the unknown's place among the values. That of ground is 0. The current of a source that holds
    /// a node gets a place, but is left to the caller.
    std::uint32_t add(std::int32_t unknown) {
        if (unknown < 0) return 0;
        const std::uint32_t place = size_++;
        if (const auto position = equations_.position_of(unknown)) {
            positions_.push_back(*position);
            places_.push_back(place);
            scratch_.push_back(0);
        } else if (const Wiring::Held* held = equations_.wiring.holder_of(unknown)) {
            held_.emplace_back(place, held);
        }
        return place;
    }
    [[nodiscard]] std::size_t size() const { return size_; }

    void sample(const Piece& piece, double t, double* values) {
        if (!positions_.empty())
            piece.interpolate(piece.self, t, positions_.data(), static_cast<std::uint32_t>(positions_.size()),
                              scratch_.data());
        for (std::size_t k = 0; k < places_.size(); ++k) values[places_[k]] = scratch_[k];
        for (const auto& [place, held] : held_)
            values[place] =
                held->scale *
                source_value(equations_.wiring.network.sources[held->source].waveform, equations_.drive(), t);
    }

private:
    const Equations& equations_;
    std::uint32_t size_ = 1;
    std::vector<std::uint32_t> positions_, places_;
    std::vector<std::pair<std::uint32_t, const Wiring::Held*>> held_;
    std::vector<double> scratch_;
};

/// A straight line between two points of the whole system, for the steps that the core takes itself.
struct StraightLine {
    double begin, end;
    std::span<const double> from, to;

    [[nodiscard]] Piece piece() {
        const auto interpolate = [](void* self, double t, const std::uint32_t* unknowns, std::uint32_t count,
                                    double* out) {
            const auto& line = *static_cast<const StraightLine*>(self);
            const double s = t >= line.end ? 1 : (t - line.begin) / (line.end - line.begin);
            for (std::uint32_t k = 0; k < count; ++k)
                out[k] = (1 - s) * line.from[unknowns[k]] + s * line.to[unknowns[k]];
        };
        return {begin, end, {}, interpolate, this};
    }
};

} // namespace stampede::core
