/* The equation d/dt q(t,x) + j(t,x) = 0, with C = dq/dx and G = dj/dx, as methods and analyses see it.
 *
 * Vectors have unknown_count entries. In a transient, a node held by a grounded source is no unknown but an
 * input: part of the dependence on t. The system keeps the C and G of its last linearisation, which factor,
 * multiply and matrices use. When a function returns FAILED or REFUSED it has reported why: pass it on.
 */
#ifndef STAMPEDE_ABI_SYSTEM_H
#define STAMPEDE_ABI_SYSTEM_H

#include "device.h"

enum {
    STAMPEDE_DIFFERENTIAL = 0, /* some charge or flux depends on it */
    STAMPEDE_ALGEBRAIC = 1,
    STAMPEDE_INDEX_2 = 2 /* follows from the derivative of a constraint */
};

typedef struct stampede_unknown {
    uint32_t nature;
    uint32_t kind;
    uint32_t scope; /* the subcircuit instance that holds it; 0 is the whole circuit */
    uint32_t index; /* its position in the outermost system */
} stampede_unknown;

/* The entries of row r are columns[starts[r]] ... columns[starts[r + 1] - 1], rising. */
typedef struct stampede_pattern {
    uint32_t row_count;
    const uint32_t* starts;
    const uint32_t* columns;
} stampede_pattern;

/* Solves a q(t,x) + j(t,x) = b. */
typedef struct stampede_newton {
    uint32_t size;
    double t, a;
    const double* b;
    double* x;       /* in: the guess. Out: the solution, or anything if the status is not OK. */
    double* q;       /* out: q at the solution, where j = b - a q */
    double accuracy; /* scales the tolerances; 1 suits a step under error control */
    /* NULL, or a factor in [0, 1] on each row's residual and on its unknown's part in the convergence test.
     */
    const double* relaxation;
} stampede_newton;

/* What the sources ask of steps that start at some time. */
typedef struct stampede_limits {
    double breakpoint; /* the next corner, or infinity */
    double max_step;   /* holds until then */
} stampede_limits;

#define STAMPEDE_NONE UINT32_MAX

/* One way in which time enters an equation. */
typedef struct stampede_drive {
    uint32_t row;   /* STAMPEDE_NONE for a source that only limits the step */
    uint32_t input; /* STAMPEDE_NONE for that too, and for an element that reads the time itself */
    stampede_limits limits;
} stampede_drive;

/* Writes the values at time t of the listed unknowns. */
typedef void (*stampede_interpolant)(void* context, double t, const uint32_t* unknowns, uint32_t count,
                                     double* out);

enum {
    STAMPEDE_IS_LINEAR = 1,  /* C and G never change */
    STAMPEDE_HAS_EVENTS = 2, /* some device has guards, so the host may end a step early */
    STAMPEDE_HAS_DELAYS = 4, /* some device looks back in time */
    STAMPEDE_HAS_STATE = 8,  /* q or j depends on the last commit */
    /* some exponential may be far steeper than kT/q makes a junction's, as an ideal diode's is */
    STAMPEDE_HAS_SHARP_BENDS = 16
};

/* A system holds this many factorisations. Slot 0 is Newton's: after a solve it holds about a C + G. */
#define STAMPEDE_SLOTS 16u

typedef struct stampede_system stampede_system;
struct stampede_system {
    uint32_t size;
    uint32_t flags;
    uint32_t unknown_count;
    uint32_t input_count;

    /* Evaluation. RETRY means that a value was not finite. */

    /* `flags` is 0 for values alone, or STAMPEDE_LINEARISE to renew C and G too; devices whose unknowns have
     * barely moved then answer from their last tangent. With STAMPEDE_LIMIT as well, q and j may come from a
     * tangent at another point, and then *limited (which may be NULL) is set. */
    stampede_status (*evaluate)(stampede_system*, double t, const double* x, uint32_t flags, double* q,
                                double* j, uint32_t* limited);
    /* The partial derivatives by time, just after t. `h` gives the time scale. */
    stampede_status (*time_derivatives)(stampede_system*, double t, const double* x, double h, double* q_t,
                                        double* j_t);
    /* RETRY means no convergence. */
    stampede_status (*newton)(stampede_system*, const stampede_newton*);

    /* Linear algebra. Calls for different slots are [concurrent] with each other. */

    /* Factors a C + b G, unless the slot holds just that already. RETRY means singular. */
    stampede_status (*factor)(stampede_system*, uint32_t slot, double a, double b);
    stampede_status (*factor_complex)(stampede_system*, uint32_t slot, double a_real, double a_imaginary,
                                      double b);
    /* Solves in place. For a complex slot, `v` has a real and an imaginary part for each unknown, and the
     * transpose is not conjugated. */
    void (*solve)(stampede_system*, uint32_t slot, double* v, uint32_t transposed);
    /* out = (a C + b G) v. [concurrent] */
    void (*multiply)(stampede_system*, double a, double b, const double* v, double* out);
    /* Copies C and G in the order of `pattern`. */
    void (*matrices)(stampede_system*, double* c, double* g);
    /* v = (I - P) v, where P projects onto the sums of rows that hold no charge: P q = 0. */
    void (*project)(stampede_system*, double* v);

    /* Calls task(context, first, end) for ranges that together hold each unknown once. Where that pays they
     * run at once, on the threads that have those unknowns' rows. A task calls nothing of the system. */
    void (*for_ranges)(stampede_system*, void (*task)(void*, uint32_t first, uint32_t end), void* context);

    /* Errors. */

    /* The local error that each unknown may have in the next step; infinity for those of index 2. The array
     * lives as long as the system, and commit renews it. */
    const double* (*tolerances)(stampede_system*);
    /* The largest |error| / tolerance, in a step that ends at x. */
    double (*norm)(stampede_system*, const double* error, const double* x);

    /* State. */

    /* Makes (t, x) the accepted point of device state and tolerances. After each accepted step the host does
     * so, unless the method has committed this system or a subsystem since the step before. */
    stampede_status (*commit)(stampede_system*, double t, const double* x);
    /* Remembers what has been committed, and returns to it. There is one such checkpoint. */
    void (*checkpoint)(stampede_system*);
    void (*roll_back)(stampede_system*);

    /* Structure. What is returned lives as long as the system. */

    /* Of C and G together, with the whole diagonal: row i lists the unknowns on which equation i depends. */
    stampede_pattern (*pattern)(stampede_system*);
    /* The same of G alone, in any mode, with no diagonal added. */
    stampede_pattern (*conduction_pattern)(stampede_system*);
    /* Row i lists the inputs on which equation i depends. */
    stampede_pattern (*input_pattern)(stampede_system*);
    void (*input_values)(stampede_system*, double t, double* out);
    /* The period of an input: 0 if it has none, infinity if the input is constant. */
    double (*input_period)(stampede_system*, uint32_t input);
    const stampede_unknown* (*unknowns)(stampede_system*);
    /* "v(x1.out)" or "i(l1)"; valid until the next call. */
    const char* (*unknown_name)(stampede_system*, uint32_t unknown);
    /* The full name of a subcircuit instance, and the scope that holds it; NULL past the last scope. */
    const char* (*scope)(stampede_system*, uint32_t scope, uint32_t* parent);
    /* What all the sources together ask of a step from t, and the host so that nothing brief is missed. Its
     * max_step may grow with each commit while the system is quiet. */
    stampede_limits (*limits)(stampede_system*, double t);
    /* The same row by row, for each source that varies. The list is valid until the next call. */
    const stampede_drive* (*drives)(stampede_system*, double t, uint32_t* count);

    /* Subsystems. */

    /* The equations and unknowns with the listed positions, which rise; NULL on failure. Making and using it
     * costs in proportion to its own size. The other unknowns that it reads are inputs, which it asks of
     * `outside` at each evaluation. It starts with a copy of this system's state, modes and tolerances, so it
     * must not outlive a restart. Different subsystems are [concurrent] with each other. */
    stampede_system* (*subsystem)(stampede_system*, const uint32_t* unknowns, uint32_t count,
                                  stampede_interpolant outside, void* context);
    /* Copies a subsystem's committed state and tolerances to the system that it came from. */
    void (*hand_back)(stampede_system*);
    /* Ends a subsystem, before the system that it came from. */
    void (*release)(stampede_system*);

    const void* (*extension)(stampede_system*, const char* id);
};

#endif
