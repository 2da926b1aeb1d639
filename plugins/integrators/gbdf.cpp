#include <stampede/draft/methods/coupled_stages.hpp>

#include <Eigen/Eigenvalues>

using namespace stampede;

namespace {

/// The smallest block that is L-stable.
constexpr std::size_t block = 7;

/// Each point takes the slope of the cubic through two points before it and one after. The first and the last
/// take the nearest cubic within the block.
StageFormula<block> generalised_bdf() {
    constexpr std::array<double, 4> nodes{0, 1, 2, 3};
    StageFormula<block> formula{};
    for (std::size_t point = 1; point <= block; ++point) {
        formula.c[point - 1] = static_cast<double>(point) / block;
        const std::size_t first = std::clamp<std::size_t>(point, 2, block - 1) - 2;
        const auto weights = lagrange::slope(nodes, static_cast<double>(point - first));
        for (std::size_t m = 0; m < nodes.size(); ++m)
            if (first + m > 0) formula.d[point - 1][first + m - 1] = block * weights.of[m];
    }
    return formula;
}

/// D has one real eigenvalue and three complex pairs.
Decoupling<block> eigenbasis(const StageMatrix<block>& d) {
    const auto entry = [&](Eigen::Index row, Eigen::Index column) { return d[row][column]; };
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(Eigen::MatrixXd::NullaryExpr(block, block, entry));
    Eigen::MatrixXd back(block, block);
    Decoupling<block> basis{.shifts = {0}};
    Eigen::Index column = 1;
    // The pseudo-eigenvectors hold the real and the imaginary part for each pair, whose upper value is first.
    for (Eigen::Index k = 0; k < back.cols(); ++k) {
        const std::complex<double> value = solver.eigenvalues()[k];
        if (value.imag() == 0) {
            basis.shifts[0] = value;
            back.col(0) = solver.pseudoEigenvectors().col(k);
        } else if (value.imag() > 0) {
            basis.shifts.push_back(value);
            back.col(column++) = solver.pseudoEigenvectors().col(k);
            back.col(column++) = -solver.pseudoEigenvectors().col(k + 1);
        }
    }
    const Eigen::MatrixXd into = back.inverse();
    for (Eigen::Index i = 0; i < back.rows(); ++i)
        for (Eigen::Index m = 0; m < back.cols(); ++m) {
            basis.back[i][m] = back(i, m);
            basis.into[i][m] = into(i, m);
        }
    return basis;
}

} // namespace

class Gbdf final : public CoupledStages<block, DecoupledSolver<block>> {
public:
    static constexpr About about{"gbdf", "Generalised BDF of order 3, in blocks of seven points"};
    static constexpr Method method{
        .order = 3, .max_index = 3, .flags = STAMPEDE_STIFF_DECAY, .points = block};

    Gbdf() : CoupledStages(generalised_bdf(), DecoupledSolver<block>(eigenbasis(generalised_bdf().d))) {}

    bool try_step(Step& step) override {
        if (!solve_stages(step.end)) return false;
        path_.mend_first_step(block);
        for (std::size_t i = 0; i < inner_times_.size(); ++i) inner_times_[i] = stage_time(i);
        step.inner_count = block - 1;
        step.inner_times = inner_times_.data();
        step.order = 3;
        step.power = 4;
        if (adaptive()) step.error = estimate();
        return true;
    }

    /// By the cubic through the nearest four points.
    void interpolate(double t, Indices unknowns, Values out) override {
        std::size_t first = 0;
        while (first + 3 < block && t < path_.time(first + 2)) ++first;
        path_.interpolate(first, 4, t, unknowns, out);
    }

private:
    /// The parabola through the ends and the middle of the last block: nearer points would magnify noise.
    void guess(double t, Values x) const override {
        if (path_.is_new()) return path_.value(&Point::x, block, 1, t, x);
        constexpr std::size_t middle = block + block / 2, first = 2 * block;
        const std::array nodes{path_.time(block), path_.time(middle), path_.time(first)};
        const auto w = lagrange::value(nodes, t).of;
        const Vector &x0 = path_[block].x, &x1 = path_[middle].x, &x2 = path_[first].x;
        for (std::size_t i = 0; i < x.size(); ++i)
            x[i] = x0[i] + w[1] * (x1[i] - x0[i]) + w[2] * (x2[i] - x0[i]);
    }

    /// With points k apart, the last formula is off by k^4 x'''' / 4, and the others by a third of that. A
    /// device with state sums over the whole block at once, so then the block must be shorter.
    double estimate() {
        const double scale = 24 * std::pow(step_.length() / block, 4) / (system().has_state() ? 1 : 4);
        double error = 0;
        for (std::size_t first = 0; first + 4 <= block; ++first)
            error = std::max(error, path_.norm(path_.difference(first, 5, scale)));
        return error;
    }

    std::array<double, block - 1> inner_times_{};
};

STAMPEDE_PLUGIN(Gbdf)
