#include "solve/swings.hpp"

#include "solve/extremes.hpp"

#include <stampede/every_width.hpp>

#include <utility>

namespace stampede::core {
namespace {

struct Envelope {
    double *highs, *lows, *last, *widths;
};

STAMPEDE_EVERY_WIDTH
void follow(Envelope e, const double* x, double kept, std::size_t first, std::size_t end) {
#pragma omp simd
    for (std::size_t k = first; k < end; ++k) {
        e.highs[k] = larger(x[k], e.last[k] + kept * (e.highs[k] - e.last[k]));
        e.lows[k] = smaller(x[k], e.last[k] + kept * (e.lows[k] - e.last[k]));
        e.widths[k] = e.highs[k] - e.lows[k];
        e.last[k] = x[k];
    }
}

} // namespace

// With a power of 8, what began at a tenth of the present time is forgotten to 1e-8, and the period before
// still counts half from the twelfth period on.
double fading(double then, double now) {
    if (!(now > then)) return 1;
    const double ratio = then / now, square = ratio * ratio;
    return (square * square) * (square * square);
}

Swings::Swings(const Equations& equations)
    : widths(equations.assembly.x.size()), last(widths), assembly_(&equations.assembly), highs_(widths),
      lows_(widths) {}

double Swings::commit(double t, const double* x) {
    const std::size_t size = assembly_->size();
    const double* inputs = assembly_->x.data();
    const auto begin_at = [&](const double* point, std::size_t first, std::size_t end) {
        for (std::size_t k = first; k < end; ++k) highs_[k] = lows_[k] = last[k] = point[k];
    };
    if (!std::exchange(knows_unknowns_, true)) begin_at(x, 0, size);
    if (!std::exchange(knows_inputs_, true)) begin_at(inputs, size, last.size());

    const double kept = fading(time_, t);
    const Envelope envelope{highs_.data(), lows_.data(), last.data(), widths.data()};
    assembly_->for_rows([=](std::size_t first, std::size_t end) { follow(envelope, x, kept, first, end); });
    // Only elements care how far an input has moved.
    if (!assembly_->batches.empty()) follow(envelope, inputs, kept, assembly_->first_input(), last.size());
    time_ = t;
    return kept;
}

void Swings::copy_from(const Swings& whole, std::span<const std::uint32_t> positions) {
    knows_unknowns_ = whole.knows_unknowns_;
    time_ = whole.time_;
    for (std::size_t k = 0; k < positions.size(); ++k) {
        highs_[k] = whole.highs_[positions[k]];
        lows_[k] = whole.lows_[positions[k]];
        last[k] = whole.last[positions[k]];
        widths[k] = whole.widths[positions[k]];
    }
}

void Swings::copy_to(Swings& whole, std::span<const std::uint32_t> positions) const {
    for (std::size_t k = 0; k < positions.size(); ++k) {
        whole.highs_[positions[k]] = highs_[k];
        whole.lows_[positions[k]] = lows_[k];
        whole.last[positions[k]] = last[k];
        whole.widths[positions[k]] = widths[k];
    }
}

} // namespace stampede::core
