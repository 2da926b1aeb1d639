/* An extension of stampede_run that lends out the host's time loop, with the user's method and controller,
 * its events, jumps and safeguards. */
#ifndef STAMPEDE_ABI_DRIVEN_H
#define STAMPEDE_ABI_DRIVEN_H

#include "analysis.h"

#define STAMPEDE_DRIVEN "driven/1"

enum {
    STAMPEDE_FROM_INITIAL_VALUES = 1, /* SPICE's uic: time 0 is no operating point */
    STAMPEDE_NO_NUDGE = 2             /* an unstable circuit at rest is left there */
};

typedef struct stampede_driving {
    uint32_t size;
    uint32_t flags;
    double stop;           /* no advance goes beyond it */
    double step, max_step; /* as in a transient; 0 for none */
    double tolerance;      /* a factor on reltol; 0 for 1 */
} stampede_driving;

enum {
    STAMPEDE_AT_CORNER = 1, /* slopes may jump at its end */
    STAMPEDE_AT_EVENT = 2,  /* a mode flips at its end */
    STAMPEDE_STRIDE = 4     /* it crosses a jump, so that only its ends have a meaning */
};

/* The solution over one accepted step. */
typedef struct stampede_piece {
    uint32_t size;
    uint32_t flags;
    double begin, end;
    stampede_interpolant interpolate; /* the system's unknowns, from `begin` to `end` */
    void* context;                    /* for that */
} stampede_piece;

/* Either function may be NULL. Any status but OK ends the run. */
typedef struct stampede_observer {
    uint32_t size;
    void* self;
    /* The time and then the columns: at every solution point from `first_row` on, and between them as often
     * as straight lines need. The host tells the open plot of the steps too. */
    stampede_status (*row)(void* self, const double* values);
    double first_row;
    stampede_status (*piece)(void* self, const stampede_piece*);
} stampede_observer;

/* A circuit whose sources follow the time. */
typedef struct stampede_driven stampede_driven;
struct stampede_driven {
    uint32_t size;
    uint32_t column_count;
    const stampede_column* columns; /* all that the user saves */
    stampede_system* system;        /* nodes that sources hold may be its inputs, and not its unknowns */
    const double* x; /* at the present time: at first 0, and then the end of the last advance */

    /* Goes on from the present time to a later one, and shows the progress of that. */
    stampede_status (*advance)(stampede_driven*, double end, const stampede_observer*);
    /* Makes t the present time, with the charges and fluxes that x has there; the next advance first lets the
     * other unknowns and the modes settle to them. It is refused for a circuit with delays. */
    stampede_status (*move_to)(stampede_driven*, double t, const double* x);
    void (*release)(stampede_driven*);
};

typedef struct stampede_drivers {
    uint32_t size;
    /* Builds the circuit and finds its point at time 0. Release it before the analysis returns. */
    stampede_status (*open)(stampede_run*, const stampede_driving*, stampede_driven** out);
} stampede_drivers;

#endif
