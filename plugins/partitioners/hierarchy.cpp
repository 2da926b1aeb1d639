#include <stampede/partitioner.hpp>

#include <algorithm>

namespace {
using namespace stampede;

class Hierarchy final : public IPartitioner {
public:
    static constexpr About about{
        "hierarchy",
        "Cuts along the boundaries of subcircuit instances.\n"
        "For a solver, each instance is a part within its parent's, and a flat netlist is one part. "
        "For a multirate method, an instance is refined whole once the error of an unknown in it or "
        "at its ports is too large; unknowns outside all instances are judged one by one."};
    static constexpr bool dynamic = true;

    void partition(const System& system, Partition& partition) override {
        if (parents_.empty()) survey(system);
        if (partition.purpose == STAMPEDE_BY_RATE) {
            by_rate(system.pattern(), partition);
            return;
        }
        std::copy(instances_.begin(), instances_.end(), partition.parts);
        std::copy(parents_.begin(), parents_.end(), partition.parents);
        partition.part_count = static_cast<uint32_t>(parents_.size());
    }

private:
    /// Numbers the instances that have unknowns.
    void survey(const System& system) {
        const auto scopes = system.scopes();
        std::vector<uint32_t> holders(scopes.size()), numbers(scopes.size());
        std::vector<int> depths(scopes.size());
        for (uint32_t scope = 1; scope < scopes.size(); ++scope) {
            const uint32_t parent = scopes[scope].parent;
            depths[scope] = depths[parent] + 1;
            holders[scope] = depth_.given() && depths[scope] > depth_ ? holders[parent] : scope;
        }
        std::vector<bool> occupied(scopes.size());
        for (const stampede_unknown& unknown : system.unknowns()) occupied[holders[unknown.scope]] = true;
        parents_ = {0};
        for (uint32_t scope = 1; scope < scopes.size(); ++scope) {
            const uint32_t above = numbers[scopes[scope].parent];
            numbers[scope] = occupied[scope] ? static_cast<uint32_t>(parents_.size()) : above;
            if (occupied[scope]) parents_.push_back(above);
        }
        for (const stampede_unknown& unknown : system.unknowns())
            instances_.push_back(numbers[unknown.scope]);
    }

    void by_rate(const Pattern& pattern, Partition& partition) {
        const double threshold = threshold_;
        active_.assign(parents_.size(), false);
        for (uint32_t unknown = 0; unknown < instances_.size(); ++unknown) {
            if (!(partition.errors[unknown] > threshold)) continue;
            for (const uint32_t near : pattern[unknown]) { // itself among them
                partition.parts[near] = 1;
                active_[instances_[near]] = true;
            }
        }
        active_[0] = false;
        for (uint32_t unknown = 0; unknown < instances_.size(); ++unknown)
            if (active_[instances_[unknown]]) partition.parts[unknown] = 1;
    }

    Parameter<int> depth_ =
        integer("depth", 1, "instances nested deeper belong to the one around them; by default none do")
            .at_least(1)
            .derived();
    Parameter<double> threshold_ =
        real("threshold", 0.6, nullptr, "the share of its tolerance above which an error is too large")
            .above(0, 1);

    std::vector<uint32_t> instances_; ///< by unknown; 0 is the whole circuit
    std::vector<uint32_t> parents_;
    std::vector<bool> active_;
};

} // namespace

STAMPEDE_PLUGIN(Hierarchy)
