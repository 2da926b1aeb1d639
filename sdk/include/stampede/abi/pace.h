/* Draft: a system's extension for multirate methods, whose long steps may exceed the system's `limits`.
 *
 * Nothing that lasts longer than the bound may be missed. A longer step is safe for an unknown that moves by
 * less than its stride in it, since no element that reads it can then do anything unseen between the ends. */
#ifndef STAMPEDE_ABI_PACE_H
#define STAMPEDE_ABI_PACE_H

#include "system.h"

#define STAMPEDE_PACE "pace/1"

typedef struct stampede_pace {
    uint32_t size;
    /* Infinity if there is none. */
    double (*bound)(stampede_system*);
    /* One for each unknown; infinity where only linear terms read it. They live as long as the system. */
    const double* (*strides)(stampede_system*);
} stampede_pace;

#endif
