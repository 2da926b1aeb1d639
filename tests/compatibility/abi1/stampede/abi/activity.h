/* Draft: a host extension by which a multirate method tells which unknowns it worked on, for the picture of
 * a run. */
#ifndef STAMPEDE_ABI_ACTIVITY_H
#define STAMPEDE_ABI_ACTIVITY_H

#include "plugin.h"

/* The host offers it during a transient, and only if some output has a use for it. */
#define STAMPEDE_ACTIVITY "activity/1"

typedef struct stampede_activity stampede_activity;
struct stampede_activity {
    uint32_t size;
    /* These unknowns of the outermost system, which rise, were active between two accepted times. */
    void (*report)(const stampede_activity*, double begin, double end, const uint32_t* unknowns,
                   uint32_t count);
};

#endif
