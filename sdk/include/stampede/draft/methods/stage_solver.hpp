// The linear algebra of methods with S coupled stages: (D / h) C dX + G dX = -R, where the S by S matrix D
// acts across the stages.
#pragma once

#include "../../system.hpp"

#include <array>

namespace stampede {

template <std::size_t S>
using StageMatrix = std::array<std::array<double, S>, S>;
template <std::size_t S>
using StageVectors = std::array<Vector, S>;

/// v_i becomes `scale` times the sum of matrix[i][m] v_m.
template <std::size_t S>
void mix_stages(const StageMatrix<S>& matrix, double scale, StageVectors<S>& v) {
    const StageMatrix<S> local = matrix; // no store can change this copy, so it stays in registers
    for (std::size_t k = 0; k < v[0].size(); ++k) {
        std::array<double, S> old;
#pragma GCC unroll 8
        for (std::size_t m = 0; m < S; ++m) old[m] = scale * v[m][k];
#pragma GCC unroll 8
        for (std::size_t i = 0; i < S; ++i) {
            double sum = 0;
#pragma GCC unroll 8
            for (std::size_t m = 0; m < S; ++m) sum += local[i][m] * old[m];
            v[i][k] = sum;
        }
    }
}

/// A change of basis, dX = back W, under which the stages fall apart into systems (shift / h C + G) W = -into
/// R. The real shifts come first. Each complex one takes two positions, for the real and imaginary parts of
/// W.
template <std::size_t S>
struct Decoupling {
    StageMatrix<S> into, back;
    std::vector<std::complex<double>> shifts;
};

/// Solves those systems, on threads where they are large.
template <std::size_t S>
class DecoupledSolver {
public:
    /// Holds first_shift() / h C + G.
    static constexpr uint32_t first_slot = 1;

    explicit DecoupledSolver(Decoupling<S> basis)
        : basis_(std::move(basis)), reals_(2 * basis_.shifts.size() - S) {}

    void start(const Plugin& owner, const System& system) {
        owner_ = &owner;
        system_ = system;
        packed_.assign(basis_.shifts.size() - reals_, std::vector<std::complex<double>>(system.size()));
    }

    [[nodiscard]] double first_shift() const { return basis_.shifts[0].real(); }

    bool factor(double h) {
        std::array<bool, S> singular{};
        for_each_system([&](uint32_t k) {
            const auto a = basis_.shifts[k] / h;
            singular[k] = !(k < reals_ ? system_.factor(first_slot + k, a.real(), 1)
                                       : system_.factor(first_slot + k, a, 1));
        });
        return singular == std::array<bool, S>{};
    }

    /// Turns residuals into corrections.
    void solve(StageVectors<S>& v) {
        mix_stages(basis_.into, -1, v);
        for_each_system([&](uint32_t k) {
            if (k < reals_)
                system_.solve(first_slot + k, v[k]);
            else
                solve_pair(k, v[2 * k - reals_], v[2 * k - reals_ + 1]);
        });
        mix_stages(basis_.back, 1, v);
    }

private:
    void solve_pair(uint32_t k, Vector& real, Vector& imaginary) {
        auto& packed = packed_[k - reals_];
        for (std::size_t i = 0; i < packed.size(); ++i) packed[i] = {real[i], imaginary[i]};
        system_.solve(first_slot + k, packed);
        for (std::size_t i = 0; i < packed.size(); ++i) {
            real[i] = packed[i].real();
            imaginary[i] = packed[i].imag();
        }
    }

    template <class Task>
    void for_each_system(Task task) const {
        constexpr std::size_t least_size_for_threads = 2000;
        const auto count = static_cast<uint32_t>(basis_.shifts.size());
        if (system_.size() >= least_size_for_threads) return owner_->parallel_for(count, task);
        for (uint32_t k = 0; k < count; ++k) task(k);
    }

    Decoupling<S> basis_;
    std::size_t reals_;
    const Plugin* owner_ = nullptr;
    System system_;
    std::vector<std::vector<std::complex<double>>> packed_;
};

} // namespace stampede
