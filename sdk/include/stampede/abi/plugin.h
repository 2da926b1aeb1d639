/* What every plugin has: one exported function, a descriptor, parameters and a host.
 *
 * Rules for all the headers in this folder:
 * - A struct that begins with `size` may grow at its end. Its writer sets `size` to sizeof; a reader touches
 *   a field added after ABI 1 only if `size` covers it. Other structs never change.
 * - Anything optional is an extension, asked for by an identifier "name/revision". NULL means unsupported.
 * - Memory is freed by the side that allocated it. A pointer argument is borrowed for the call, unless its
 *   comment says otherwise. No exception may cross. Text is UTF-8, and names are in lower case.
 * - The functions of one instance are called by one thread at a time, unless marked [concurrent]. Several
 *   instances may run at once, so a plugin keeps no mutable global state.
 */
#ifndef STAMPEDE_ABI_PLUGIN_H
#define STAMPEDE_ABI_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#define STAMPEDE_ABI_VERSION 1u

#ifdef __cplusplus
#define STAMPEDE_EXPORT extern "C" __attribute__((visibility("default")))
#else
#define STAMPEDE_EXPORT __attribute__((visibility("default")))
#endif

/* Before returning REFUSED or FAILED, give the reason to host->report as an error. */
typedef int32_t stampede_status;
enum {
    STAMPEDE_OK = 0,
    STAMPEDE_RETRY = 1,   /* no result this time; a smaller step or a better guess may help */
    STAMPEDE_REFUSED = 2, /* the input is wrong or unsupported: exit status 2 */
    STAMPEDE_FAILED = 3   /* the simulation cannot go on: exit status 1 */
};

/* The kind of a plugin fixes the type of its descriptor's `table`. */
enum {
    STAMPEDE_DEVICE = 1,      /* stampede_device */
    STAMPEDE_INTEGRATOR = 2,  /* stampede_integrator */
    STAMPEDE_CONTROLLER = 3,  /* stampede_controller */
    STAMPEDE_PARTITIONER = 4, /* stampede_partitioner */
    STAMPEDE_SOLVER = 5,      /* stampede_solver */
    STAMPEDE_ANALYSIS = 6,    /* stampede_analysis */
    STAMPEDE_WRITER = 7       /* stampede_writer */
};

/* The type of a parameter, and the fields of stampede_value that hold it. */
enum {
    STAMPEDE_REAL = 0,      /* number */
    STAMPEDE_INTEGER = 1,   /* number */
    STAMPEDE_FLAG = 2,      /* number: 0 or 1 */
    STAMPEDE_TEXT = 3,      /* text; one of `words`, if there are any */
    STAMPEDE_NUMBERS = 4,   /* numbers[count]; `words` may name the positions; one left out is NaN */
    STAMPEDE_NAMES = 5,     /* names[count] */
    STAMPEDE_DEVICES = 6,   /* names[count]: the full names of other devices, whose currents may be read */
    STAMPEDE_EXPRESSION = 7 /* expression */
};

enum {
    STAMPEDE_REQUIRED = 1,
    STAMPEDE_ABOVE_MINIMUM = 2, /* the minimum itself is out of range */
    STAMPEDE_NO_EFFECT = 4,     /* accepted in silence: it has no electrical meaning */
    STAMPEDE_UNSUPPORTED = 8, /* accepted with a warning unless at its default: it would change the answer */
    STAMPEDE_NO_DEFAULT = 16, /* the plugin derives it when it is not given */
    /* An analysis's text that stands in for the file's option of the same name, such as "method", in the
     * circuits that it drives. The host checks and applies it. */
    STAMPEDE_CHOOSES = 32
};

typedef struct stampede_parameter {
    const char* name;
    const char* aliases; /* other names, separated by spaces; or NULL */
    uint32_t type;
    uint32_t flags;
    double default_number;
    const char* default_text; /* or NULL */
    double minimum, maximum;  /* no range if both are 0 */
    const char* words;        /* separated by spaces; or NULL */
    const char* unit;         /* or NULL */
    const char* help;         /* one line */
} stampede_parameter;

/* Values come as an array in the order of the descriptor's parameters, checked, with defaults filled in. */
typedef struct stampede_value {
    uint32_t given;
    uint32_t count;
    union {
        double number;
        const char* text; /* never NULL */
        const double* numbers;
        const char* const* names;
        const struct stampede_expression* expression; /* NULL unless given */
    };
} stampede_value;

/* One way to write a device or an analysis in SPICE. Lists are separated by spaces and may be NULL. On a
 * card, NAMES run to the next key=value; but the positional NAMES "card" takes all the rest, keys included.
 */
typedef struct stampede_spice_form {
    const char* card;        /* a device's letter, "d", or an analysis's card, ".ac" */
    const char* model_type;  /* the type on its .model card, "npn"; NULL for a line without a model */
    uint32_t level;          /* the model's level; 0 for any. A card without one has level 1. */
    const char* positional;  /* the parameters that may follow the nodes without their names */
    const char* selected_by; /* the form applies only if one of these keys is given, and then it wins */
    const char* implies;     /* settings that the form stands for: "polarity=p". A default on which simulators
                              * disagree is warned of: "?cgs=0", or only if kf is not 0: "kf?nlev=2" */
    const char* renames;     /* keys that mean another parameter in this form: "value=v" */
} stampede_spice_form;

enum { STAMPEDE_NOTE = 0, STAMPEDE_WARNING = 1, STAMPEDE_ERROR = 2 };

struct stampede_descriptor;

/* A plugin made by another plugin. */
typedef struct stampede_instance {
    const struct stampede_descriptor* descriptor;
    void* self;
} stampede_instance;

/* The services of the core. Each instance gets its own, which outlives it. */
typedef struct stampede_host stampede_host;
struct stampede_host {
    uint32_t size;
    uint32_t threads; /* how many tasks parallel_for runs at once */

    /* Tells the user; the host adds the plugin's name and the place in the circuit file. [concurrent] */
    void (*report)(const stampede_host*, uint32_t severity, const char* text);
    /* A numeric or on/off option of the run, such as "reltol"; NaN if there is none of that name. */
    double (*option)(const stampede_host*, const char* name);
    /* Sets a figure of the run's summary and statistics file. */
    void (*set_statistic)(const stampede_host*, const char* name, double value);
    /* Makes the plugin `choice`, "NAME" or "NAME:key=value,key=value". NULL asks for the user's choice of
     * that kind, or else the default; where there is neither, the status is OK and out->descriptor NULL. */
    stampede_status (*create)(const stampede_host*, uint32_t kind, const char* choice,
                              stampede_instance* out);
    void (*destroy)(const stampede_host*, stampede_instance);
    /* Calls task(context, 0) ... task(context, count - 1) in any order, and returns when all have. */
    void (*parallel_for)(const stampede_host*, uint32_t count, void (*task)(void*, uint32_t), void* context);
    const void* (*extension)(const stampede_host*, const char* id);
};

/* Valid while the library is loaded. `size` and `abi_version` stay first in every version of the ABI. */
typedef struct stampede_descriptor {
    uint32_t size;
    uint32_t abi_version;
    uint32_t kind;
    uint32_t parameter_count;
    const char* name;
    const char* aliases; /* other names, separated by spaces; or NULL */
    const char* help;    /* a line of summary, then any further paragraphs */
    const stampede_parameter* parameters;
    const stampede_spice_form* spice_forms;
    uint32_t spice_form_count;
    /* What `stampede verify` tries, or NULL. For a device or an analysis, a SPICE circuit without its title
     * line; for anything else, settings such as "key=value,key=value". */
    const char* example;
    const void* table;

    /* Makes the `self` that the table's functions take. `values` outlives the instance. A device is made
     * once for each circuit, with NULL values: those of each of its instances come with the builder. */
    stampede_status (*create)(const stampede_host*, const stampede_value* values, void** self);
    void (*destroy)(void* self);
    const void* (*extension)(const char* id); /* may be NULL */
} stampede_descriptor;

/* The one symbol that a plugin exports. It returns the same descriptor each time. [concurrent] */
STAMPEDE_EXPORT const stampede_descriptor* stampede_plugin(void);

#endif
