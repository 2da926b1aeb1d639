/* An extension of stampede_run: operating points along a path of sources, parameters or temperatures. */
#ifndef STAMPEDE_ABI_SWEEP_H
#define STAMPEDE_ABI_SWEEP_H

#include "analysis.h"

#define STAMPEDE_SWEEP "sweep/1"

/* How to get to a point. */
enum {
    STAMPEDE_FOLLOW = 0, /* from the last point, by Newton's method alone; else RETRY */
    STAMPEDE_RELAX =
        1, /* from there to wherever the circuit would move, its branch having ended; else RETRY */
    STAMPEDE_SEARCH = 2 /* from nothing, by all means; else the run fails */
};

typedef struct stampede_sweep stampede_sweep;
struct stampede_sweep {
    uint32_t size;
    uint32_t column_count;
    const stampede_column* columns; /* all that the user saves */
    /* For each varied thing: STAMPEDE_VOLTAGE or STAMPEDE_CURRENT for a source, else STAMPEDE_OTHER. */
    const uint32_t* quantities;

    /* Gives the varied things these values, and solves. Only the instances that change are built again. */
    stampede_status (*solve)(stampede_sweep*, const double* values, uint32_t way);
    /* Writes the columns at the last point. The user is warned of models that are not valid there. */
    stampede_status (*read)(stampede_sweep*, double* row);
    /* The circuit gets its own values back. */
    void (*release)(stampede_sweep*);
};

typedef struct stampede_sweeps {
    uint32_t size;
    /* Each of the names, of which there is at least one, is a source, a parameter, "device.parameter" or
     * "temp". Open no other circuit until this is released, which must be before the analysis returns. */
    stampede_status (*open)(stampede_run*, const char* const* names, uint32_t count, stampede_sweep** out);
} stampede_sweeps;

#endif
