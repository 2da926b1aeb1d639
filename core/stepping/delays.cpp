#include "stepping/delays.hpp"

#include <cmath>

namespace stampede::core {

Delays::Delays(const Equations& equations) : network_(equations.wiring.network), sampler_(equations) {
    for (const Network::Element& element : network_.elements) {
        if (network_.kernels[element.kernel]->record == nullptr) continue;
        elements_.push_back(&element);
        for (const std::int32_t unknown : network_.unknowns_of(element))
            places_.push_back(sampler_.add(unknown));
    }
    values_.resize(sampler_.size());
    x_.resize(places_.size());
}

void Delays::record_point(const Piece& piece, double t, bool corner) {
    if (t <= last_time_) return;
    last_time_ = t;
    sampler_.sample(piece, t, values_.data());
    for (std::size_t k = 0; k < places_.size(); ++k) x_[k] = values_[places_[k]];
    const double* x = x_.data();
    for (const Network::Element* element : elements_) {
        const stampede_kernel* kernel = network_.kernels[element->kernel];
        const double later = kernel->record(kernel, element->object, t, x, corner ? 1 : 0);
        if (std::isfinite(later)) corners_.insert(later);
        x += kernel->unknown_count;
    }
}

void Delays::record(const Piece& piece, bool corner) {
    // Points inside the step let the element interpolate about as well as the method does.
    constexpr int points = 3;
    double begin = piece.begin;
    for (std::size_t k = 0; k <= piece.inner_times.size(); ++k) {
        const bool last = k == piece.inner_times.size();
        const double end = last ? piece.end : piece.inner_times[k];
        for (int m = 1; m < points && end > begin; ++m)
            if (const double t = begin + (end - begin) * m / points; t < end) record_point(piece, t, false);
        record_point(piece, end, last && corner);
        begin = end;
    }
}

double Delays::next_corner(double t) {
    while (!corners_.empty() && *corners_.begin() <= t) corners_.erase(corners_.begin());
    return corners_.empty() ? std::numeric_limits<double>::infinity() : *corners_.begin();
}

} // namespace stampede::core
