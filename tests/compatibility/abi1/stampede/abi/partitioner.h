/* Partitioners assign unknowns to parts, for multirate methods and for hierarchical solvers. */
#ifndef STAMPEDE_ABI_PARTITIONER_H
#define STAMPEDE_ABI_PARTITIONER_H

#include "system.h"

enum {
    /* Part 0 is latent and part 1 is active. The method mends a choice that it could not integrate. */
    STAMPEDE_BY_RATE = 0,
    /* The parts form a tree with root 0, in which a part comes after its parent. The solver lifts unknowns
     * towards the root until each equation reads only its own part, its ancestors and its descendants. */
    STAMPEDE_BY_STRUCTURE = 1
};

typedef struct stampede_partition {
    uint32_t size;
    uint32_t purpose;
    /* In, for each unknown; NULL when partitioning by structure. */
    const double* errors;   /* its local error over its tolerance, were it to take the long step */
    const double* activity; /* how far it moves in that step, over its tolerance */
    /* Out. */
    uint32_t* parts;     /* one for each unknown; preset to 0 */
    uint32_t* parents;   /* by structure: one for each part, with room for unknown_count + 1 */
    uint32_t part_count; /* by structure; preset to 1 */
} stampede_partition;

enum { STAMPEDE_DYNAMIC = 1 /* its answer follows errors and activity, so ask again as they change */ };

typedef struct stampede_partitioner {
    uint32_t size;
    uint32_t flags;
    /* Every call on an instance has the same system. A purpose that it does not serve is REFUSED. */
    stampede_status (*partition)(void* self, stampede_system*, stampede_partition*);
} stampede_partitioner;

#endif
