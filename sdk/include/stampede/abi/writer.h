/* Writers. One takes the results of a run, as they are computed, into one file format. Its name and its
 * aliases are the endings of the files that it writes: "csv" for out.csv.
 *
 * After `open` come any number of plots, tables and charts, and then `finish`, even if the run has failed.
 * A plot is `begin_plot`, its rows, and `end_plot`; nothing else begins within it. Any status but OK ends the
 * run. A writer replaces its file only once it has something to put there. */
#ifndef STAMPEDE_ABI_WRITER_H
#define STAMPEDE_ABI_WRITER_H

#include "analysis.h"

typedef struct stampede_plot {
    uint32_t size;
    uint32_t flags;     /* STAMPEDE_SWEPT, STAMPEDE_COMPLEX, STAMPEDE_TABULATED */
    const char* title;  /* the circuit's */
    const char* name;   /* as SPICE has it: "Transient Analysis" */
    const char* member; /* in a family of plots, what sets this one apart: "r=1000"; else empty */
    const stampede_column* columns;
    uint32_t column_count;
} stampede_plot;

typedef struct stampede_table {
    uint32_t size;
    uint32_t column_count, row_count, histogram_count;
    const char* name;
    const char* const* columns;
    const stampede_cell* cells; /* row after row */
    const uint32_t* histograms; /* the columns whose values are samples of a distribution */
} stampede_table;

typedef struct stampede_curve {
    const char* name;
    const double *x, *y;
    uint32_t count;
} stampede_curve;

/* Curves on two logarithmic axes, such as work against precision. A table holds the same figures. */
typedef struct stampede_chart {
    uint32_t size;
    uint32_t curve_count;
    const char *title, *name, *x_label, *y_label;
    const stampede_curve* curves;
} stampede_chart;

typedef struct stampede_writer {
    uint32_t size;
    stampede_status (*open)(void* self, const char* path);
    stampede_status (*begin_plot)(void* self, const stampede_plot*);
    /* One value for each column; in a complex plot, a real and an imaginary part for each. */
    stampede_status (*write_row)(void* self, const double* values, uint32_t count);
    stampede_status (*end_plot)(void* self);
    stampede_status (*finish)(void* self);

    /* The rest may be NULL. */

    stampede_status (*write_table)(void* self, const stampede_table*);
    stampede_status (*write_chart)(void* self, const stampede_chart*);
    /* An accepted step of the open plot, if that is a transient. */
    stampede_status (*note_step)(void* self, double end, double length, uint32_t order);
    /* These unknowns, which rise, were active in a multirate method between two times. It is costly to say.
     */
    stampede_status (*note_activity)(void* self, double begin, double end, const uint32_t* unknowns,
                                     uint32_t count);
    /* Comes once in a plot, before its first activity. */
    stampede_status (*name_unknowns)(void* self, const char* const* names, uint32_t count);
} stampede_writer;

#endif
