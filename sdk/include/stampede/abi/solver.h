/* Linear solvers. One instance serves one system: start, then any number of factorisations. */
#ifndef STAMPEDE_ABI_SOLVER_H
#define STAMPEDE_ABI_SOLVER_H

#include "system.h"

enum { STAMPEDE_TAKES_PARTITIONER = 1 };

typedef struct stampede_solver {
    uint32_t size;
    uint32_t flags;

    /* Once. Every matrix has the system's pattern. The system outlives the instance. */
    stampede_status (*start)(void* self, stampede_system*);
    /* Room for one factorisation, real or complex; NULL on failure. It is released before the instance ends.
     */
    void* (*create_factors)(void* self, uint32_t complex_values);
    void (*release_factors)(void* factors);

    /* The rest are [concurrent] for different `factors`. Complex numbers are a real and an imaginary part. */

    /* `values` are in the pattern's order. Earlier pivots may be kept while they are sound, unless `afresh`.
     * A singular matrix gives RETRY, and an unknown that has no pivot in *singular, where that is known. */
    stampede_status (*factor)(void* factors, const double* values, uint32_t afresh, uint32_t* singular);
    /* In place. The transpose is not conjugated. */
    void (*solve)(void* factors, double* v, uint32_t transposed);
    /* About how many solves cost as much as the last factorisation. It must not depend on the clock. */
    double (*cost)(void* factors);
} stampede_solver;

#endif
