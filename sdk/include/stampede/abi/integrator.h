/* Integration methods. The host owns the time loop:
 *
 *     start   restart   { try_step   [interpolate ...]   accept | reject   [restart] }
 *
 * It picks each step with a controller, ends steps at breakpoints, locates events and writes the output.
 */
#ifndef STAMPEDE_ABI_INTEGRATOR_H
#define STAMPEDE_ABI_INTEGRATOR_H

#include "system.h"

typedef struct stampede_transient {
    uint32_t size;
    uint32_t fixed_step; /* errors are not controlled: solve tightly, and start at full order */
    double stop;
    double max_step; /* the user's limit on the spacing of solution points, inner ones too; or infinity */
} stampede_transient;

/* Why the history is void. */
enum {
    STAMPEDE_BEGINNING = 0,
    STAMPEDE_CORNER = 1, /* x is where the last step ended, but slopes may jump */
    STAMPEDE_JUMP = 2    /* x or the equations have changed */
};

typedef struct stampede_step {
    uint32_t size;
    /* In. A method that owns its breakpoints may move `end` back, to where it has in fact stopped. */
    double end;     /* the step goes from the accepted time to this one */
    double horizon; /* at or after `end`: evaluate nothing later */
    /* Out. The host presets all to 0. */
    double error;   /* in the system's norm: the step is good if it is at most 1 */
    uint32_t order; /* of this step */
    uint32_t power; /* error is proportional to h^power */
    /* A method that changes order gives the error that this step would have had at the next step's order. */
    uint32_t next_power;
    double next_error;
    /* The times of solution points strictly inside the step, rising; valid until accept or reject. */
    uint32_t inner_count;
    const double* inner_times;
} stampede_step;

enum {
    STAMPEDE_STIFF_DECAY = 1, /* components far faster than the step die out */
    STAMPEDE_MULTIRATE = 2    /* takes a partitioner */
};

typedef struct stampede_integrator {
    uint32_t size;
    uint32_t flags;
    uint32_t order;     /* of convergence at a fixed step, with default parameters */
    uint32_t max_index; /* the highest DAE index that it accepts; 0 if C must be regular */
    uint32_t points;    /* equally spaced solution points in one step: 1, or the size of a block */

    /* Once. The system outlives the instance, and is linearised at the initial point. Allocate here. */
    stampede_status (*start)(void* self, stampede_system*, const stampede_transient*);
    /* (t, x) is consistent and committed, and becomes the accepted point. */
    stampede_status (*restart)(void* self, double t, const double* x, uint32_t cause);
    /* Leaves the accepted point as it is. On RETRY the host calls reject and tries a shorter step. */
    stampede_status (*try_step)(void* self, stampede_step*);
    /* Within the step just tried, ends included. It must cost in proportion to `count`. A method that commits
     * for itself is also asked between steps, for the accepted time. */
    stampede_interpolant interpolate;
    stampede_status (*accept)(void* self);
    /* A good step may be rejected too, to locate an event. */
    stampede_status (*reject)(void* self);
    /* Before each try: the end of the step from the accepted time, no later than the proposed `end`. A method
     * may hold its step this way to keep a factorisation. May be NULL. */
    double (*adjust_step)(void* self, double end);
    /* After each restart: whether it applies the limits of the system itself, in adjust_step. May be NULL. */
    uint32_t (*owns_breakpoints)(void* self);
} stampede_integrator;

#endif
