#include "multilevel.hpp"

#include <cstring>
#include <optional>

namespace {
using namespace stampede;
using namespace stampede::schur;

class Schur final : public ILinearSolver {
public:
    static constexpr About about{
        "schur",
        "Hierarchical elimination by Schur complements, with parts on threads.\n"
        "Parts come from --partitioner, by default 'graph'. A part whose matrix has not changed is not "
        "factored again. Giving k or s replaces the Newton iteration of a time step by multilevel "
        "Newton."};
    static constexpr bool takes_partitioner = true;

    ~Schur() override {
        if (!tree_) return;
        set_statistic("parts", static_cast<double>(tree_->parts.size()));
        set_statistic("lifted_unknowns", static_cast<double>(tally_.lifted));
        set_statistic("parts_factored", static_cast<double>(tally_.factored));
        set_statistic("parts_reused", static_cast<double>(tally_.reused));
    }

    void start(const System& system) override {
        Partitioner partitioner(host(), nullptr);
        if (!partitioner) partitioner = Partitioner(host(), "graph");
        tree_.emplace(*this, system, partitioner);
        // One step solves a linear system, whatever K and S are.
        if ((!inner_steps_.given() && !outer_steps_.given()) || system.is_linear()) return;
        const double plain_tolerance = option("newton_tol");
        const auto most_rounds = static_cast<int>(option(plain_tolerance > 0 ? "itl1" : "itl4"));
        newton_.emplace(system, *tree_, tally_,
                        MultilevelNewton::Settings{inner_steps_, outer_steps_, most_rounds, plain_tolerance});
    }

    std::unique_ptr<IFactors> create_factors(bool complex) override {
        if (complex) return std::make_unique<Factors<std::complex<double>>>(*tree_, tally_);
        return std::make_unique<Factors<double>>(*tree_, tally_);
    }

    static const void* extension(const char* id) {
        static constexpr stampede_solver_newton table{
            sizeof table, [](void* self) -> uint32_t { return static_cast<Schur*>(self)->newton_ ? 1 : 0; },
            [](void* self, const stampede_newton* problem, stampede_newton_work* work) {
                Schur& solver = *static_cast<Schur*>(self);
                return solver.guarded([&] { return solver.newton_->solve(*problem, *work); });
            }};
        return std::strcmp(id, STAMPEDE_SOLVER_NEWTON) == 0 ? &table : nullptr;
    }

private:
    Parameter<int> inner_steps_ =
        integer("k", 1, "the most Newton steps of each part in a round; 1 if only s is given")
            .between(1, 1000)
            .derived();
    Parameter<int> outer_steps_ =
        integer("s", 1, "the most Newton steps of the root in a round; 1 if only k is given")
            .between(1, 1000)
            .derived();

    Tally tally_;
    std::optional<Tree> tree_;
    std::optional<MultilevelNewton> newton_;
};

} // namespace

STAMPEDE_PLUGIN(Schur)
