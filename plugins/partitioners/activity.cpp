#include <stampede/draft/multirate/dependencies.hpp>
#include <stampede/partitioner.hpp>

#include <optional>

using namespace stampede;

class Activity final : public IPartitioner {
public:
    static constexpr About about{
        "activity", "Refines the unknowns whose local error would be too large in the long step"};
    static constexpr bool dynamic = true;

    void partition(const System& system, Partition& partition) override {
        if (partition.purpose != STAMPEDE_BY_RATE)
            throw Refusal("it serves multirate methods; for a solver, use 'hierarchy' or 'graph'");
        if (!graph_) {
            graph_.emplace(system);
            active_ = UnknownSet(system.size());
        }
        active_.clear();
        const double threshold = threshold_;
        for (uint32_t i = 0; i < system.size(); ++i)
            if (partition.errors[i] > threshold) active_.insert(i);
        graph_->spread(active_, margin_);
        for (const uint32_t i : active_.list()) partition.parts[i] = 1;
    }

private:
    Parameter<double> threshold_ =
        real("threshold", 0.6, nullptr, "the share of its tolerance above which an error is too large")
            .above(0, 1);
    Parameter<int> margin_ =
        integer("margin", 1, "how many layers of the unknowns that read these are refined too").at_least(0);

    std::optional<DependencyGraph> graph_;
    UnknownSet active_;
};

STAMPEDE_PLUGIN(Activity)
