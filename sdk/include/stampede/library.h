/* The C API of libstampede: a circuit that can be altered and run again, with its results in memory.
 *
 * - It grows as the plugins' ABI does ("abi/plugin.h"): by added functions, and by fields at the end of a
 *   struct that begins with `size`. Text is UTF-8. Names may be in either case, and come back in lower case.
 * - The library has no global state, prints nothing, handles no signal, and never ends the process.
 * - A simulator is used by one thread at a time, but for stampede_cancel. Any number may run at once.
 * - A pointer argument is borrowed for the call, and may not be NULL unless its comment says so.
 * - A function that gives a status gives OK; REFUSED for wrong or unsupported input; FAILED if the simulation
 *   or a file fails; or CANCELLED. stampede_last_error then says why, and the simulator is still usable.
 */
#ifndef STAMPEDE_LIBRARY_H
#define STAMPEDE_LIBRARY_H

#include "abi/writer.h"

enum { STAMPEDE_CANCELLED = 4 }; /* a stampede_status */

/* "major.minor.patch". */
STAMPEDE_EXPORT const char* stampede_version(void);

/* ---- Simulators ---- */

typedef struct stampede_simulator stampede_simulator;

/* The kind of an event is this, STAMPEDE_NOTE, STAMPEDE_WARNING or STAMPEDE_ERROR. */
enum { STAMPEDE_PROGRESS = 3 };

typedef struct stampede_event {
    uint32_t size;
    uint32_t kind;
    void* context;         /* the setup's */
    const char* text;      /* the whole message, with its place; for progress, the name of the analysis */
    const char* file;      /* empty if the message has no place */
    uint32_t line, column; /* from 1; 0 if not known */
    double share;          /* for progress: how much of the analysis is done, from 0 to 1 */
} stampede_event;

enum { STAMPEDE_TRUST = 1 }; /* load the libraries that a circuit lists, which runs their code */

typedef struct stampede_setup {
    uint32_t size;
    uint32_t flags;
    uint32_t threads; /* the most that one analysis may use; 0 for 1 */
    uint32_t plugin_folder_count;
    /* Searched before STAMPEDE_PLUGIN_PATH, the user's data folder, and the plugins beside the library. */
    const char* const* plugin_folders;
    /* Hears of notes and warnings, and of progress at most twenty times a second. It returns 1 to go on, or 0
     * to cancel. It may be called on any thread, but not on two at once, and may call nothing of this
     * simulator but stampede_cancel. May be NULL. */
    uint32_t (*listen)(const stampede_event*);
    void* context;
} stampede_setup;

/* The setup, which may be NULL, is copied. The result is NULL only if there is no memory. */
STAMPEDE_EXPORT stampede_simulator* stampede_create(const stampede_setup*);
/* Takes NULL too. */
STAMPEDE_EXPORT void stampede_destroy(stampede_simulator*);
/* Of the last call that did not give OK, or else NULL. It lasts until another such call. */
STAMPEDE_EXPORT const stampede_event* stampede_last_error(const stampede_simulator*);
/* Ends the stampede_simulate that is in progress, at its next step or point. It may be called from any
 * thread, or from the handler of a signal. */
STAMPEDE_EXPORT void stampede_cancel(stampede_simulator*);

/* Reads a circuit in place of any earlier one: YAML if the path ends in .yaml or .yml, else SPICE. If `text`
 * is not NULL, it stands for the contents of that file, which need not exist. */
STAMPEDE_EXPORT stampede_status stampede_load(stampede_simulator*, const char* path, const char* text);
/* The installed plugins of a kind. The list lasts until the next call of this, or of stampede_load. */
STAMPEDE_EXPORT stampede_status stampede_list_plugins(stampede_simulator*, uint32_t kind,
                                                      const stampede_descriptor* const** plugins,
                                                      uint32_t* count);

/* ---- Alterations. One that is refused changes nothing. ---- */

/* The key is a parameter, "device.parameter", "model.parameter", "instance.parameter", a device for its main
 * value, or "temp". Only the instances that it touches are built again, and the next operating point is
 * sought from the last. */
STAMPEDE_EXPORT stampede_status stampede_set(stampede_simulator*, const char* key, double value);
/* The same with a number as SPICE writes it, or an expression of parameters. */
STAMPEDE_EXPORT stampede_status stampede_set_text(stampede_simulator*, const char* key, const char* value);
STAMPEDE_EXPORT stampede_status stampede_set_option(stampede_simulator*, const char* key, const char* value);
/* Saves a signal beside those that the circuit does: "i(r1)", "@m1[gm]", "p(x1)", "v(q1#rb)". */
STAMPEDE_EXPORT stampede_status stampede_save(stampede_simulator*, const char* signal);
/* Undoes all of these, and forgets the last operating point. */
STAMPEDE_EXPORT stampede_status stampede_reset(stampede_simulator*);

/* ---- Runs and results ---- */

/* Results do not change, so any threads may read them. They may outlive their simulator. */
typedef struct stampede_results stampede_results;

/* If `analysis` is NULL, runs the circuit's own analyses, at each point of its steps and samples. Otherwise
 * runs the installed analysis of that name, once, with the circuit's measurements that watch it. `settings`,
 * which may be NULL, holds its parameters as a key, a value, a key, a value and so on, and then NULL. The
 * items of a list are separated by spaces.
 *
 * Whatever the status, *out is set: to what has been computed, or to NULL. */
STAMPEDE_EXPORT stampede_status stampede_simulate(stampede_simulator*, const char* analysis,
                                                  const char* const* settings, stampede_results** out);
/* Takes NULL too. */
STAMPEDE_EXPORT void stampede_release(stampede_results*);

/* One point of the steps and samples. Without any, results have just one. */
typedef struct stampede_point {
    uint32_t size;
    uint32_t coordinate_count;
    const char* const* names; /* of the stepped things, and then "sample" if there are samples */
    const double* coordinates;
    const char* failure; /* NULL, or why its results are not complete */
} stampede_point;

/* These give NULL beyond the last. What they give lasts as long as the results. */

STAMPEDE_EXPORT const stampede_point* stampede_point_at(const stampede_results*, uint32_t point);
/* The values lie row after row, as a writer gets them. */
STAMPEDE_EXPORT const stampede_plot* stampede_plot_at(const stampede_results*, uint32_t point, uint32_t plot,
                                                      const double** values, size_t* row_count);
STAMPEDE_EXPORT const stampede_table* stampede_table_at(const stampede_results*, uint32_t point,
                                                        uint32_t table);
STAMPEDE_EXPORT const stampede_measurement* stampede_measurement_at(const stampede_results*, uint32_t point,
                                                                    uint32_t measurement);

/* Value k is at values[k * stride], and its imaginary part, if it has one, follows it. */
typedef struct stampede_vector {
    const double* values;
    size_t count, stride;
    uint32_t flags; /* STAMPEDE_SWEPT, STAMPEDE_COMPLEX */
    uint32_t quantity;
} stampede_vector;

#define STAMPEDE_ANY_PLOT UINT32_MAX

/* Finds a column by any name that a netlist may give it, in one plot or else in the last that has it. An
 * output that is in none, such as "@m1[gm]", is looked for in the operating point's tables. It returns 0 if
 * there is no such thing. */
STAMPEDE_EXPORT uint32_t stampede_find(const stampede_results*, uint32_t point, uint32_t plot,
                                       const char* name, stampede_vector* out);

/* Writes one point, or all, to a file whose ending picks the writer. */
#define STAMPEDE_ALL_POINTS UINT32_MAX
STAMPEDE_EXPORT stampede_status stampede_write(stampede_simulator*, const stampede_results*, uint32_t point,
                                               const char* path);

#endif
