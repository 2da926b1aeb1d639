#pragma once

#include "abi/partitioner.h"
#include "system.hpp"

namespace stampede {

using Partition = stampede_partition;

/// Assigns unknowns to parts; "abi/partitioner.h" says how. Throw a Refusal for a purpose that is not served.
class IPartitioner : public Plugin {
public:
    static constexpr uint32_t plugin_kind = STAMPEDE_PARTITIONER;
    /// Hide this with `true` if the answer follows errors and activity.
    static constexpr bool dynamic = false;

    virtual void partition(const System& system, Partition& partition) = 0;

    template <class Derived>
    static stampede_partitioner make_table() {
        return {sizeof(stampede_partitioner), Derived::dynamic ? uint32_t{STAMPEDE_DYNAMIC} : 0,
                [](void* self, stampede_system* system, stampede_partition* result) {
                    IPartitioner& partitioner = *static_cast<Derived*>(self);
                    return partitioner.guarded([&] { partitioner.partition(System(system), *result); });
                }};
    }
};

/// A partitioner that another plugin asks.
class Partitioner : public Instance<stampede_partitioner, STAMPEDE_PARTITIONER> {
public:
    using Instance::Instance;

    [[nodiscard]] bool dynamic() const { return (table().flags & STAMPEDE_DYNAMIC) != 0; }
    void partition(const System& system, Partition& partition) const {
        succeeded(table().partition(self(), system.abi(), &partition));
    }
};

} // namespace stampede
