#include "sparse_lu.hpp"

#include <optional>

using namespace stampede;

class Klu final : public ILinearSolver {
public:
    static constexpr About about{
        "klu", "Sparse LU: KLU's ordering and pivots, repeated as a flat list of operations"};

    void start(const System& system) override { ordering_.emplace(system.pattern()); }

    std::unique_ptr<IFactors> create_factors(bool complex) override {
        if (complex) return std::make_unique<SparseLu<std::complex<double>>>(*ordering_, &host());
        return std::make_unique<SparseLu<double>>(*ordering_, &host());
    }

private:
    std::optional<SparseOrdering> ordering_;
};

STAMPEDE_PLUGIN(Klu)
