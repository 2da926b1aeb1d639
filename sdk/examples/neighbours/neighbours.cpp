#include <stampede/partitioner.hpp>

using namespace stampede;

/// For multirate methods: an unknown is active if its equation reads one whose error is large.
class NearErrors final : public IPartitioner {
public:
    static constexpr About about{"neighbours",
                                 "Refines the unknowns with large errors, and those that read them"};
    static constexpr bool dynamic = true;

    void partition(const System& system, Partition& partition) override {
        if (partition.purpose != STAMPEDE_BY_RATE) throw Refusal("it serves multirate methods, not solvers");
        const Pattern pattern = system.pattern();
        for (std::size_t row = 0; row < pattern.rows(); ++row)
            for (const uint32_t column : pattern[row])
                if (partition.errors[column] > threshold) partition.parts[row] = 1;
    }

private:
    Parameter<double> threshold =
        real("threshold", 0.1, "", "the share of the tolerance beyond which an error is large").above(0, 1);
};

STAMPEDE_PLUGIN(NearErrors)
