// Multilevel Newton for f = a q + j - b = 0. The root has the unknowns x and the equations f_0; branch j of
// the tree has z_j and f_j. With A = df_0/dx, C_j = df_0/dz_j, B_j = df_j/dx and Z_j = df_j/dz_j, a round is
//
//     K times:   Z_j dz_j = -f_j                                        each branch alone, x held
//     S times:   (A - sum C_j Z_j^-1 B_j) dx = -f_0,   dz_j = -Z_j^-1 B_j dx
//
// The last step of the first kind and the first of the second share one linearisation, which makes them one
// Newton step on the whole. So K = S = 1 is flat Newton.
#pragma once

#include "factors.hpp"

namespace stampede::schur {

class MultilevelNewton {
public:
    struct Settings {
        int inner_steps, outer_steps; ///< K and S
        int most_rounds;
        double
            plain_tolerance; ///< if above 0, bounds each entry of the last update in place of the tolerances
    };

    MultilevelNewton(const System& system, const Tree& tree, Tally& tally, const Settings& settings);

    bool solve(const stampede_newton& problem, stampede_newton_work& work);

private:
    bool linearise();
    bool relax_parts();
    bool step_whole(bool afresh);
    bool relax_root();
    /// Adds `update_` to x. Returns its size, which is at most 1 once it no longer matters.
    double advance();
    [[nodiscard]] double size_of_update(std::size_t unknown) const;

    System system_;
    const Tree& tree_;
    Settings settings_;
    Factors<double> factors_;
    Vector values_, g_, update_, scratch_;
    ConstValues tolerances_;
    std::vector<bool> due_; ///< by branch: whether it has yet to converge
    double a_ = 0;          ///< in the matrix
    bool limited_ = false, failed_last_ = false;

    const stampede_newton* problem_ = nullptr;
    stampede_newton_work* work_ = nullptr;
};

} // namespace stampede::schur
