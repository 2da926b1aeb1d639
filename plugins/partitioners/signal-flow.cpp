#include <stampede/draft/multirate/dependencies.hpp>
#include <stampede/partitioner.hpp>

#include <optional>

using namespace stampede;

/// An unknown that barely moves is semi-latent. It is latent of order 1 if all that it reads is semi-latent
/// too, and of order n if all that it reads is latent of order n - 1.
class SignalFlow final : public IPartitioner {
public:
    static constexpr About about{"signal-flow",
                                 "Refines the unknowns that move, and those that their signals reach next"};
    static constexpr bool dynamic = true;

    void partition(const System& system, Partition& partition) override {
        if (partition.purpose != STAMPEDE_BY_RATE)
            throw Refusal("it serves multirate methods; for a solver, use 'hierarchy' or 'graph'");
        if (!graph_) {
            graph_.emplace(system);
            active_ = UnknownSet(system.size());
        }
        active_.clear();
        const double epsilon = epsilon_;
        for (uint32_t i = 0; i < system.size(); ++i)
            if (partition.activity[i] >= epsilon) active_.insert(i);
        graph_->spread(active_, order_);
        for (const uint32_t i : active_.list()) partition.parts[i] = 1;
    }

private:
    Parameter<double> epsilon_ =
        real("epsilon", 1, nullptr, "an unknown that moves by less than this many tolerances is semi-latent")
            .above(0);
    Parameter<int> order_ =
        integer("order", 1, "the order of latency that leaves an unknown out").at_least(1);

    std::optional<DependencyGraph> graph_;
    UnknownSet active_;
};

STAMPEDE_PLUGIN(SignalFlow)
