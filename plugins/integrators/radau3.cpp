#include <stampede/draft/methods/radau.hpp>

using namespace stampede;

namespace {

/// Solves for both stages with the one matrix M = C + g h G, where g = 1 / sqrt 6. With r = h A R:
///
///     d1 = -M^-1 r1,   d2 = M^-1 (kappa C d1 - r2),   dX1 = d1,   dX2 = d2 - kappa d1.
///
/// A pass leaves at most 0.184 of the error, but stiff components need two.
class OneMatrixSolver {
public:
    static constexpr uint32_t first_slot = 1;

    void start(const Plugin& /*owner*/, const System& system) {
        system_ = system;
        coupling_ = system.vector();
    }

    [[nodiscard]] static double first_shift() { return sqrt6; }

    /// The slot holds M / (g h).
    bool factor(double h) {
        a_ = sqrt6 / h;
        return system_.factor(first_slot, a_, 1);
    }

    void solve(StageVectors<2>& v) {
        mix_stages(runge_kutta_matrix, -sqrt6, v);
        system_.solve(first_slot, v[0]);
        system_.multiply(kappa * a_, 0, v[0], coupling_);
        for (std::size_t i = 0; i < coupling_.size(); ++i) v[1][i] += coupling_[i];
        system_.solve(first_slot, v[1]);
        for (std::size_t i = 0; i < coupling_.size(); ++i) v[1][i] -= kappa * v[0][i];
    }

private:
    static constexpr double sqrt6 = 2.449489742783178;
    static constexpr double kappa = 4 * sqrt6 - 8;
    static constexpr StageMatrix<2> runge_kutta_matrix{{{5.0 / 12, -1.0 / 12}, {3.0 / 4, 1.0 / 4}}};

    System system_;
    double a_ = 0;
    Vector coupling_;
};

} // namespace

class Radau3 final : public Radau<2, OneMatrixSolver> {
public:
    static constexpr About about{"radau3", "Radau IIA with two stages and one factorisation: order 3"};

    Radau3() : Radau({1.0 / 3, 1}, {}, 2) {}
};

STAMPEDE_PLUGIN(Radau3)
