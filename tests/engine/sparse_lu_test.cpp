#include "support/catch.hpp"

#include "../../plugins/solvers/klu/sparse_lu.hpp"

#include <random>
#include <set>

using namespace stampede;

namespace {

struct Structure {
    std::vector<uint32_t> starts{0}, columns;
    [[nodiscard]] Pattern pattern() const {
        return Pattern({static_cast<uint32_t>(starts.size() - 1), starts.data(), columns.data()});
    }
};

/// Solves for a known x, and returns the largest error.
template <class Scalar>
double solution_error(SparseLu<Scalar>& lu, const Structure& structure, const std::vector<Scalar>& values,
                      bool transposed) {
    const std::size_t size = structure.starts.size() - 1;
    std::vector<Scalar> b(size);
    const auto x = [](std::size_t k) { return std::cos(static_cast<double>(k)); };
    for (std::size_t row = 0; row < size; ++row)
        for (uint32_t k = structure.starts[row]; k < structure.starts[row + 1]; ++k)
            b[transposed ? structure.columns[k] : row] +=
                values[k] * x(transposed ? row : structure.columns[k]);
    lu.solve(reinterpret_cast<double*>(b.data()), transposed);
    double worst = 0;
    for (std::size_t k = 0; k < size; ++k) {
        const double error = std::abs(b[k] - x(k));
        worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
    }
    return worst;
}

} // namespace

TEMPLATE_TEST_CASE("random matrices are solved, also with kept pivots", "", double, std::complex<double>) {
    std::mt19937 random(7);
    std::uniform_real_distribution<double> uniform(-1, 1);
    // The denser pattern fills in enough to be left to KLU's own loops.
    for (const uint32_t per_row : {2, 12}) {
        constexpr uint32_t size = 120;
        Structure structure;
        for (uint32_t row = 0; row < size; ++row) {
            std::set<uint32_t> columns{row};
            while (columns.size() <= per_row) columns.insert(random() % size);
            structure.columns.insert(structure.columns.end(), columns.begin(), columns.end());
            structure.starts.push_back(static_cast<uint32_t>(structure.columns.size()));
        }
        SparseOrdering ordering(structure.pattern());
        SparseLu<TestType> lu(ordering);
        std::vector<TestType> values(structure.columns.size());
        for (int round = 0; round < 4; ++round) {
            for (double& part : std::span(reinterpret_cast<double*>(values.data()),
                                          values.size() * sizeof(TestType) / sizeof(double)))
                part = uniform(random);
            uint32_t singular = 0;
            REQUIRE(lu.factor(reinterpret_cast<const double*>(values.data()), false, singular));
            // A random matrix's condition, and KLU's pivots down to a thousandth of the largest, cost digits.
            constexpr double allowed = 5e-7;
            CHECK(solution_error(lu, structure, values, false) < allowed);
            CHECK(solution_error(lu, structure, values, true) < allowed);
        }
    }
}

TEST_CASE("a pivot that has become tiny is replaced, and a singular matrix is reported") {
    const Structure structure{{0, 2, 4}, {0, 1, 0, 1}};
    SparseOrdering ordering(structure.pattern());
    SparseLu<double> lu(ordering);
    uint32_t singular = 9;
    for (const std::vector<double>& values :
         {std::vector{4.0, 1.0, 1.0, 4.0}, {1e-17, 1.0, 1.0, 1e-17}, {4.0, 0.0, 0.0, 4.0}}) {
        REQUIRE(lu.factor(values.data(), false, singular));
        CHECK(solution_error(lu, structure, values, false) < 1e-14);
    }
    CHECK_FALSE(lu.factor(std::vector{1.0, 2.0, 2.0, 4.0}.data(), false, singular));
    CHECK(singular < 2);
}

TEMPLATE_TEST_CASE("a matrix of many parts is solved, on any threads", "", double, std::complex<double>) {
    // Bands of 40 unknowns, each tied at a few places to a band of 700, with an unsymmetric pattern.
    constexpr uint32_t size = 4700, hub = 4000;
    std::mt19937 random(3);
    Structure structure;
    std::vector<TestType> values;
    for (uint32_t row = 0; row < size; ++row) {
        std::set<uint32_t> columns{row};
        if (row % 40 != 0 || row > hub) columns.insert(row - 1);
        if (row % 40 < 38 && row % 3 != 0 && row + 2 < size) columns.insert(row + 2);
        if (row % 20 == 7) columns.insert(hub + (row / 6 + random() % 3) % (size - hub));
        if (row >= hub && row % 5 == 0) columns.insert((row - hub) * 6 % hub);
        for (const uint32_t column : columns) {
            structure.columns.push_back(column);
            values.push_back(column == row ? 5.0 : std::sin(static_cast<double>(random())));
        }
        structure.starts.push_back(static_cast<uint32_t>(structure.columns.size()));
    }
    stampede_host backwards{};
    backwards.threads = 2;
    backwards.parallel_for = [](const stampede_host*, uint32_t count, void (*task)(void*, uint32_t),
                                void* context) {
        while (count > 0) task(context, --count);
    };
    SparseOrdering ordering(structure.pattern());
    SparseLu<TestType> alone(ordering), shared(ordering, &backwards);
    uint32_t singular = 0;
    for (auto* lu : {&alone, &shared, &shared}) {
        REQUIRE(lu->factor(reinterpret_cast<const double*>(values.data()), false, singular));
        CHECK(solution_error(*lu, structure, values, false) < 1e-12);
        CHECK(solution_error(*lu, structure, values, true) < 1e-12);
    }
    CHECK(solution_error(alone, structure, values, false) ==
          solution_error(shared, structure, values, false));
}
