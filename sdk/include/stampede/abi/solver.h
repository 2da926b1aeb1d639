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

/* Draft: an extension in a solver's descriptor, by which it takes over stampede_system.newton. */
#define STAMPEDE_SOLVER_NEWTON "solver-newton/1"

/* For the run's statistics; preset to 0. What it asks of the system is counted already. */
typedef struct stampede_newton_work {
    uint32_t iterations, factorizations;
} stampede_newton_work;

typedef struct stampede_solver_newton {
    uint32_t size;
    /* Once, after start: whether this instance takes over. */
    uint32_t (*takes_over)(void* self);
    /* As stampede_system.newton, slot 0 included. It may call any other function of the system. */
    stampede_status (*newton)(void* self, const stampede_newton*, stampede_newton_work*);
} stampede_solver_newton;

#endif
