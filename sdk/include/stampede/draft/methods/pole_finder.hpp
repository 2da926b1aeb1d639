// The poles of a system, as last linearised, are the roots s of det(s C + G). Inverse iteration,
// v <- (shift C + G)^-1 C v, finds the one nearest to a shift, and multiplies its vector by 1 / (shift - s).
#pragma once

#include "../../system.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace stampede {

class PoleFinder {
public:
    using Complex = std::complex<double>;

    /// It overwrites the factorisation in `slot`. `seeds`, if any, are unknowns of which each wanted pole
    /// moves some; then no other part of the system, however large, gets in the way.
    PoleFinder(const System& system, uint32_t slot, std::vector<uint32_t> seeds = {})
        : system_(system), slot_(slot), seeds_(std::move(seeds)), v_(system.size()), next_(system.size()),
          part_(system.size()), product_(system.size()) {}

    /// The pole near the shift, if the iteration settles on one. It gives up on an estimate that is not
    /// `promising`.
    template <class Predicate>
    std::optional<Complex> near(Complex shift, Predicate promising) {
        return near(shift, usual_iterations, promising);
    }
    template <class Predicate>
    std::optional<Complex> near(Complex shift, int iterations, Predicate promising) {
        for (int round = 0; round < most_rounds; ++round) {
            if (!system_.factor(slot_, shift, 1)) return {};
            if (round == 0) sow();
            Complex gain;
            for (int k = 0; k < iterations; ++k) gain = iterate();
            const Complex pole = shift - 1.0 / gain;
            if (!promising(pole)) return {};
            if (round > 0 && std::abs(pole - shift) < settled * std::abs(pole)) return pole;
            shift = pole * (1 + off_pole);
        }
        return {};
    }

    /// The vector of the last pole found.
    [[nodiscard]] std::span<const Complex> shape() const { return v_; }

private:
    /// In a round. They shrink a pole that is twice as far by 256.
    static constexpr int usual_iterations = 8;
    /// Each round moves the shift to the estimate, but for a share that keeps the matrix regular.
    static constexpr int most_rounds = 6;
    static constexpr double settled = 1e-3, off_pole = 1e-6;

    /// Any vector without symmetry holds some of every pole's. A seed may have no charge, so it is driven.
    void sow() {
        const auto uneven = [](std::size_t k) { return std::sin(static_cast<double>(k * k % 1009 + 1)); };
        for (std::size_t k = 0; k < v_.size(); ++k) v_[k] = seeds_.empty() ? uneven(k) : 0;
        for (const uint32_t k : seeds_) v_[k] = uneven(k);
        if (!seeds_.empty()) system_.solve(slot_, v_);
    }

    /// Returns the factor by which v has grown, and scales it back.
    Complex iterate() {
        for (const bool real : {true, false}) {
            for (std::size_t k = 0; k < v_.size(); ++k) part_[k] = real ? v_[k].real() : v_[k].imag();
            system_.multiply(1, 0, part_, product_);
            for (std::size_t k = 0; k < v_.size(); ++k)
                next_[k] = real ? Complex(product_[k]) : Complex(next_[k].real(), product_[k]);
        }
        system_.solve(slot_, next_);
        Complex overlap;
        double old_square = 0, new_square = 0;
        for (std::size_t k = 0; k < v_.size(); ++k) {
            overlap += std::conj(v_[k]) * next_[k];
            old_square += std::norm(v_[k]);
            new_square += std::norm(next_[k]);
        }
        const double scale = 1 / std::sqrt(new_square);
        for (std::size_t k = 0; k < v_.size(); ++k) v_[k] = scale * next_[k];
        return overlap / old_square;
    }

    System system_;
    uint32_t slot_;
    std::vector<uint32_t> seeds_;
    std::vector<Complex> v_, next_;
    Vector part_, product_;
};

} // namespace stampede
