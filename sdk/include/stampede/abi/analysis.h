/* Analyses. One kind opens the circuit at its operating point and writes plots and tables. The other kind
 * watches the rows of another analysis as they are written, and makes measurements. */
#ifndef STAMPEDE_ABI_ANALYSIS_H
#define STAMPEDE_ABI_ANALYSIS_H

#include "system.h"

/* The quantity of a column is the nature of an unknown, or one of these. */
enum { STAMPEDE_TIME = 2, STAMPEDE_FREQUENCY = 3, STAMPEDE_OTHER = 4 };
/* Those of devices' outputs. More may come: take any that is unknown for STAMPEDE_OTHER. */
enum {
    STAMPEDE_POWER = 6,
    STAMPEDE_CONDUCTANCE = 7,
    STAMPEDE_CAPACITANCE = 8,
    STAMPEDE_RESISTANCE = 9,
    STAMPEDE_CHARGE = 10
};

typedef struct stampede_column {
    const char* name;
    uint32_t quantity;
} stampede_column;

/* x[plus] - x[minus]; either may be STAMPEDE_GROUND. */
typedef struct stampede_signal {
    stampede_column column;
    int32_t plus, minus;
} stampede_signal;

/* One instance of a device. */
typedef struct stampede_component {
    const char* name; /* its full name */
    const stampede_descriptor* descriptor;
    const stampede_value* values; /* its own over its model's; valid until the next call of `component` */
    const int32_t* terminals;     /* behind its ammeter, if it has one */
    uint32_t terminal_count;
} stampede_component;

/* A waveform w of a component: j[from] += copies w, j[to] -= copies w. */
typedef struct stampede_source {
    uint32_t component;
    int32_t from, to;
    double copies; /* the multiplier, for a current source */
    double ac_real, ac_imaginary;
} stampede_source;

typedef struct stampede_noise_source {
    uint32_t component;
    stampede_noise noise;
} stampede_noise_source;

/* What one component adds to the equations at the operating point. */
typedef struct stampede_share {
    uint32_t count;
    const uint32_t* unknowns; /* those that it reads or in whose rows it writes, rising */
    const double* j;          /* one for each of them */
    const double* g;          /* count rows of count entries */
} stampede_share;

/* A circuit at its operating point. What it gives lives as long as it does, unless a comment says otherwise.
 * Different circuits are [concurrent] with each other. */
typedef struct stampede_circuit stampede_circuit;
struct stampede_circuit {
    uint32_t size;
    uint32_t component_count;
    uint32_t signal_count;
    const stampede_signal* signals; /* those that were asked for, in that order */
    stampede_system* system; /* linearised at x. It has no inputs: every node is one of its unknowns. */
    const double* x;

    stampede_component (*component)(stampede_circuit*, uint32_t component);
    const stampede_source* (*sources)(stampede_circuit*, uint32_t* count);
    const stampede_noise_source* (*noise_sources)(stampede_circuit*, uint32_t* count);
    const stampede_branch* (*branches)(stampede_circuit*, uint32_t* count);
    /* Factors G in a real slot of the system. Nodes without a path to ground keep their total charge, as at
     * the operating point. RETRY means singular. */
    stampede_status (*factor_dc)(stampede_circuit*, uint32_t slot);
    /* Factors G + i omega C, with the true admittances of delays, in a complex slot of the system. RETRY
     * means singular. */
    stampede_status (*factor_at)(stampede_circuit*, uint32_t slot, double omega);
    /* The share that a component would have with other parameter values, or with its own if NULL, at a cost
     * that follows its own size. It is valid until the next call. RETRY, of which the user is not told, means
     * that the device refuses those values or would need other unknowns. */
    stampede_status (*share)(stampede_circuit*, uint32_t component, const stampede_value* values,
                             stampede_share* out);
    void (*release)(stampede_circuit*);
    const void* (*extension)(stampede_circuit*, const char* id);

    /* A circuit may end here. The analysis reads what follows only if `size` covers it. */

    /* What the user saves beside `signals`: devices' outputs and powers, with their values at x. */
    uint32_t output_count;
    const stampede_column* outputs;
    const double* output_values;
    /* Writes a value for each output that the component's device declares. RETRY, of which the user is not
     * told, means that it is beyond those that the option `listed` allows for. */
    stampede_status (*read_outputs)(stampede_circuit*, uint32_t component, double* values);
};

/* How to open a circuit. The same signals always give the same numbering of unknowns. */
typedef struct stampede_opening {
    uint32_t size;
    uint32_t signal_count;
    const char* const* signals; /* "v(out)", "v(a,b)" or "i(r1)"; NULL for those that the user saves */
    /* A conductance to add between two unknowns, if it is not 0. It may be negative. */
    int32_t from, to;
    double conductance;
    const double* guess; /* where the search for the operating point starts; may be NULL */
} stampede_opening;

enum {
    STAMPEDE_SWEPT = 1,    /* the first column is the swept variable; without this a plot has one row */
    STAMPEDE_COMPLEX = 2,  /* each value is a real and an imaginary part */
    STAMPEDE_TABULATED = 4 /* a table says the same, so it is not printed */
};

/* Text if that is not NULL, else a number. NaN is a value that could not be had. */
typedef struct stampede_cell {
    const char* text;
    double number;
} stampede_cell;

/* A figure that a run lists, that later expressions may name, and that a campaign collects. */
typedef struct stampede_measurement {
    uint32_t size;
    const char* name;
    double value;
    double low, high;    /* it passes within these limits, which may be infinite */
    const char* failure; /* NULL, or why there is no value */
    /* What an error in the value is held against where the value itself is smaller, such as the swing of the
     * signal that it was read from. May be 0. */
    double scale;
} stampede_measurement;

/* Writes the results of one task. `worker` is below host->threads, and no two calls at once have the same. */
typedef stampede_status (*stampede_task)(void* context, uint32_t task, uint32_t worker, double* results);

/* What an analysis is given. It outlives the instance. */
typedef struct stampede_run stampede_run;
struct stampede_run {
    uint32_t size;

    /* Gives the circuit at its operating point. RETRY, of which the user is not told, means that a circuit
     * with an added conductance has none. Release it before the instance ends. [concurrent] */
    stampede_status (*open)(stampede_run*, const stampede_opening*, stampede_circuit** out);
    /* Does `count` tasks on all threads and machines, and gathers `width` results of each in order. Every
     * machine must make the same calls. A task may be skipped because an earlier run has done it, so its
     * results must depend on its number alone. */
    stampede_status (*distribute)(stampede_run*, uint32_t count, uint32_t width, stampede_task, void* context,
                                  double* results);
    /* The value of an expression of the circuit's parameters and the measurements so far. RETRY, of which the
     * user is not told, means that it names a measurement that has no value. */
    stampede_status (*evaluate)(stampede_run*, const char* expression, double* out);
    /* Adds a value to the rows that a watching analysis gets: a column of the other's plot, or an expression
     * of signals. Arithmetic on complex signals is complex, and a complex result counts by its magnitude. Of
     * several analyses of that name, the last before this one is watched, or else the first. */
    stampede_status (*watch)(stampede_run*, const char* analysis, const char* expression);

    /* A plot ends when the next begins, or the analysis ends. Any status but OK ends the run: pass it on. */
    stampede_status (*begin_plot)(stampede_run*, const char* name, uint32_t flags,
                                  const stampede_column* columns, uint32_t column_count);
    stampede_status (*write_row)(stampede_run*, const double* values);
    /* `cells` holds row after row. */
    stampede_status (*write_table)(stampede_run*, const char* name, const char* const* columns,
                                   uint32_t column_count, const stampede_cell* cells, uint32_t row_count);
    stampede_status (*write_measurement)(stampede_run*, const stampede_measurement*);
    /* Shows the share of the work that is done. FAILED means that the user has interrupted it. */
    stampede_status (*progress)(stampede_run*, double share);
    /* See "sweep.h" and "driven.h". */
    const void* (*extension)(stampede_run*, const char* id);
};

typedef struct stampede_analysis {
    uint32_t size;
    /* Called in the order of the file; for an analysis that watches, after all that do not. */
    stampede_status (*run)(void* self, stampede_run*);

    /* Both are NULL unless it watches. */

    /* Called before any analysis runs, to say what it watches. */
    stampede_status (*prepare)(void* self, stampede_run*);
    /* One row: the swept value, or 0 if there is none, and the watched values in the order asked. */
    stampede_status (*observe)(void* self, double at, const double* values);
} stampede_analysis;

#endif
