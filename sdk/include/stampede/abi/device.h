/* Devices. A circuit is d/dt q(t,x) + j(t,x) = 0, and a device adds its terms to q and j.
 *
 * The row of a node sums the currents that leave it through devices. The row of a current holds whatever
 * equation its device gives it. A device builds each instance from three things:
 *   linear terms   constant entries of C = dq/dx and G = dj/dx, stamped once;
 *   sources        functions of time alone;
 *   elements       nonlinear terms, which a kernel evaluates in batches.
 * A changed parameter or temperature builds the instance anew, so its topology may depend on both.
 */
#ifndef STAMPEDE_ABI_DEVICE_H
#define STAMPEDE_ABI_DEVICE_H

#include "expression.h"
#include "plugin.h"

/* Unknowns are numbered from 0. Terms in ground's row or column are dropped. */
#define STAMPEDE_GROUND (-1)

/* The nature of an unknown picks its absolute tolerance. */
enum { STAMPEDE_VOLTAGE = 0, STAMPEDE_CURRENT = 1 };
/* A node in kelvin, whose row sums flows of heat in watts. Methods and analyses see it as a voltage. */
enum { STAMPEDE_TEMPERATURE = 5 };

/* What a branch is to the topology check. It adds nothing to the equations. */
enum {
    STAMPEDE_CONDUCTIVE = 0,
    STAMPEDE_CAPACITIVE = 1,
    STAMPEDE_INDUCTIVE = 2,
    STAMPEDE_VOLTAGE_SOURCE = 3,
    STAMPEDE_CURRENT_SOURCE = 4,
    STAMPEDE_CONTROLLED_VOLTAGE = 5,
    STAMPEDE_CONTROLLED_CURRENT = 6
};

typedef struct stampede_branch {
    uint32_t kind;
    int32_t from, to;
    int32_t current; /* the unknown that holds its current, or STAMPEDE_GROUND */
} stampede_branch;

/* A noise current from one node to another, of density white + flicker / f^exponent in A^2/Hz. Sources are
 * uncorrelated. */
typedef struct stampede_noise {
    const char* name; /* valid while the library is loaded */
    int32_t from, to;
    double white, flicker, exponent;
} stampede_noise;

/* A continuous function of time: a jump is written as a steep ramp. Its functions are pure. [concurrent] */
typedef struct stampede_waveform {
    uint32_t size;
    const void* self;
    double dc;                                   /* the value outside a transient */
    double ac_real, ac_imaginary;                /* the small-signal phasor */
    double period;                               /* 0 if it does not repeat */
    double (*value)(const void* self, double t); /* NULL: dc at all times */
    /* The first corner later than t, or infinity. May be NULL. */
    double (*next_breakpoint)(const void* self, double t);
    /* The longest step that follows its shape from t to the next corner. May be NULL. */
    double (*max_step)(const void* self, double t);
} stampede_waveform;

/* What a call of stamp is asked for. */
enum {
    /* Write g and c too, and write to j and q the intercepts j - G x and q - C x of the tangent. */
    STAMPEDE_LINEARISE = 1,
    /* With LINEARISE: the tangent may be taken at a point nearer to the one in `memory` than x is. */
    STAMPEDE_LIMIT = 2,
    /* With LIMIT: x is no guess at all, so take the tangent at the model's own starting point. */
    STAMPEDE_START = 4,
    /* Nothing changes with time: a delay passes its input straight through. */
    STAMPEDE_STEADY = 8,
    /* With LIMIT: an element that the user has marked as off stays at its starting point. May be ignored. */
    STAMPEDE_HOLD = 16
};

/* Elements of one kernel, in blocks of `lanes`. In an array with K items for each element, item k of lane l
 * of block b is at [(b * K + k) * lanes + l]. Arrays of doubles, but for x, are aligned to `lanes` doubles.
 * The spare lanes of the last block repeat a real element. */
typedef struct stampede_batch {
    uint32_t size;
    uint32_t flags;
    uint32_t lanes; /* 2, 4 or 8, and no wider than the processor's vectors */
    uint32_t block_count;
    const uint32_t* blocks; /* the blocks to evaluate; leave the others alone */
    double time;
    double source_scale; /* below 1 while sources are ramped up to find an operating point */

    const double* x;
    const int32_t* unknowns; /* K = unknown_count: positions in x, ground included */
    /* K = constant_count, with a pointer for each block: blocks that are alike share theirs. */
    const double* const* constants;
    void* const* objects; /* K = 1; NULL if no element has one */
    const double* state;  /* K = state_count: as of the last accepted step; zeros at first */
    const double* modes;  /* K = guard_count: 0 or 1, frozen within a step */

    double* next_state; /* K = state_count: becomes `state` if this point is accepted */
    double* memory;     /* K = memory_count: the point of the last tangent; written only with LINEARISE */
    double* guards;     /* K = guard_count: levels, whose meaning the kernel's guard_roles give */
    double* j;          /* K = unknown_count */
    double* q;          /* K = unknown_count */
    double* g;          /* K = g_count */
    double* c;          /* K = c_count */
    uint8_t* limited;   /* one for each block; with LINEARISE, set to whether a tangent was not taken at x */
} stampede_batch;

typedef struct stampede_entry {
    int32_t row, column;
} stampede_entry;

enum {
    STAMPEDE_TIME_DEPENDENT = 1, /* reads `time` or `source_scale` */
    STAMPEDE_NO_BYPASS = 2,      /* may bend too sharply to be skipped when its unknowns barely move */
    /* Bends over tenths of a volt, as a MOSFET does, and not over kT/q. Where it does bend faster, as at a
     * junction that conducts, it sets `limited` until its tangent has settled. */
    STAMPEDE_GENTLE = 4,
    STAMPEDE_SHARP = 8 /* gives its system STAMPEDE_HAS_SHARP_BENDS */
};

/* What a guard is for. Only the first kind has a mode; `modes` holds 0 for the others. */
enum {
    /* Its mode is due to be 1 where it is above 0. The host locates each moment at which the two disagree,
     * flips the mode, and restarts. */
    STAMPEDE_GUARD_MODE = 0,
    /* The function bends where it changes sign. The host ends a step there, so that error control sees the
     * bend; nothing jumps or restarts. */
    STAMPEDE_GUARD_LANDMARK = 1,
    /* The same for a smooth bend, which any step follows that moves the level by less than 1. */
    STAMPEDE_GUARD_SOFT_LANDMARK = 2,
    /* The model is not valid where it is above 0. The host warns if a point of the solution lies there. */
    STAMPEDE_GUARD_ALARM = 3
};

/* One element at a point of the solution. Each array holds its own items alone. */
typedef struct stampede_element_point {
    uint32_t size;
    uint32_t flags; /* STAMPEDE_STEADY, or 0 */
    double time;
    const double* constants;
    const void* object;
    const double *x, *state, *modes;
} stampede_element_point;

/* The nonlinear equations that many elements share. Rows, columns and branch ends are positions among the
 * element's own unknowns, or STAMPEDE_GROUND for a branch end. It outlives the device's `self`, or ends with
 * it. */
typedef struct stampede_kernel stampede_kernel;
struct stampede_kernel {
    uint32_t size;
    uint32_t flags;
    const void* context;
    uint32_t unknown_count, constant_count, state_count, memory_count, guard_count;
    uint32_t g_count, c_count, branch_count, noise_count;
    /* Every entry that any mode can fill. A row with none adds nothing to j, or to q, unless the kernel is
     * time dependent or has modes. */
    const stampede_entry* g_entries;
    const stampede_entry* c_entries;
    const stampede_branch* branches;

    /* Writes every output of the listed blocks as a pure function of the inputs. It reports nothing: a value
     * that cannot be had is NaN. Any status but OK ends the run. [concurrent] */
    stampede_status (*stamp)(const stampede_kernel*, const stampede_batch*);

    /* The rest may be NULL. Each takes one element, whose own unknowns have the values x. */

    /* Writes noise_count sources. */
    void (*noise)(const stampede_kernel*, const double* constants, const void* object, const double* x,
                  const double* modes, stampede_noise* out);
    /* Hands over a point of the solution that is final. Times rise; time 0 starts a new history, which has
     * been at x for ever. `corner` says that slopes may jump here. Returns the time of a later corner that
     * this one causes, or infinity. */
    double (*record)(const stampede_kernel*, void* object, double time, const double* x, uint32_t corner);
    /* The small-signal entries at angular frequency omega, in place of G + i omega C: a real and an imaginary
     * part for each of g_entries. */
    void (*admittance)(const stampede_kernel*, const double* constants, const void* object, double omega,
                       double* out);

    /* A kernel may end here. The host reads what follows only if `size` covers it. */

    const uint32_t* guard_roles;    /* one for each guard; NULL if all have modes */
    const char* const* guard_texts; /* one for each guard: what is wrong, for an alarm */

    /* Writes reading_count values, of which the device makes its outputs. May be NULL. [concurrent] */
    void (*read)(const stampede_kernel*, const stampede_element_point*, double* out);
    uint32_t reading_count;
};

/* What add_output takes in place of a reading. */
enum {
    STAMPEDE_CONSTANT = -1, /* 1 */
    /* The current into the output's terminal. In a transient this term stands in for all others. */
    STAMPEDE_TERMINAL_CURRENT = -2
};

/* Valid during one call of build. A function that fails reports why and makes the host refuse the instance;
 * the device need not check. The host applies the multiplier m, by scaling every row that is a node's. */
typedef struct stampede_builder stampede_builder;
struct stampede_builder {
    uint32_t size;
    uint32_t terminal_count; /* how many are connected */
    const int32_t* terminals;
    const char* instance;
    const stampede_value* values;            /* what they point to outlives the device's `self` */
    double temperature, nominal_temperature; /* kelvin */
    double transient_step, transient_stop;   /* for SPICE's defaults; 0 where there is none */

    int32_t (*add_unknown)(stampede_builder*, const char* name, uint32_t nature);
    /* The unknown i(device), by its full name. A device with STAMPEDE_HAS_CURRENT gets its own this way. */
    int32_t (*current_of)(stampede_builder*, const char* device);
    int32_t (*node)(stampede_builder*, const char* name);
    /* A numeric parameter of another device, as the circuit gives it. */
    double (*parameter_of)(stampede_builder*, const char* device, const char* name);

    /* j[row] += g x[column], q[row] += c x[column]. */
    void (*add_linear)(stampede_builder*, int32_t row, int32_t column, double g, double c);
    /* j[from] += w(t), j[to] -= w(t). The struct is copied. A sweep of the instance sets the dc of its first.
     */
    void (*add_source)(stampede_builder*, const stampede_waveform*, int32_t from, int32_t to);
    /* The arrays are copied. `object` may be NULL. */
    void (*add_element)(stampede_builder*, const stampede_kernel*, const int32_t* unknowns,
                        const double* constants, void* object);
    void (*add_branch)(stampede_builder*, const stampede_branch*);
    void (*add_noise)(stampede_builder*, const stampede_noise*);

    /* Under `uic`, x[from] - x[to] starts at `value`. A linear capacitor gives its capacitance, so that
     * values which contradict each other share their charge; anything else gives 0. */
    void (*set_initial)(stampede_builder*, int32_t from, int32_t to, double value, double capacitance);
    /* The instance looks back by this long: nothing is evaluated further ahead of the last recorded point. */
    void (*set_delay)(stampede_builder*, double delay);
    /* The host calls release(object) when it has done with the instance, before it destroys `self`. */
    void (*keep)(stampede_builder*, void* object, void (*release)(void*));
    const void* (*extension)(stampede_builder*, const char* id);

    /* A builder may end here. The device reads what follows only if `size` covers it. */

    /* Makes a node, such as that of a terminal, one of the nature STAMPEDE_TEMPERATURE. */
    void (*set_thermal)(stampede_builder*, int32_t node);
    /* Adds to one of the device's outputs `weight` times a reading of the element that was added last. It is
     * NULL if nobody asks for this instance's outputs. */
    void (*add_output)(stampede_builder*, uint32_t output, int32_t reading, double weight);
};

enum {
    STAMPEDE_LISTED = 1,       /* it has a column in the table of an operating point */
    STAMPEDE_SAVED_CURRENT = 2 /* the option savecurrents saves it */
};

/* A quantity of an instance that users may save as @instance[name]. The host gives every device the outputs
 * "i" and "p". A value is that of one copy: the host applies the multiplier to the units A, C, F, S, W and
 * ohm. */
typedef struct stampede_output {
    const char* name;
    const char* unit; /* or NULL */
    const char* help; /* one line */
    uint32_t flags;
    uint32_t terminal;   /* whose current it is in a transient, counted from 1; or 0 */
    const char* aliases; /* other names, separated by spaces; or NULL */
} stampede_output;

enum {
    /* The device's current is one of its unknowns. For any other device whose current is read, the host puts
     * an ammeter in series with the first terminal. */
    STAMPEDE_HAS_CURRENT = 1
};

typedef struct stampede_device {
    uint32_t size;
    uint32_t flags;
    const char* terminals;       /* their names, separated by spaces */
    uint32_t optional_terminals; /* how many of the last may be left out */
    stampede_status (*build)(void* self, stampede_builder*);

    /* A table may end here. The host reads what follows only if `size` covers it. */

    const stampede_output* outputs;
    uint32_t output_count;
} stampede_device;

#endif
