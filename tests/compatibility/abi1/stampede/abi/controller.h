/* Step controllers. They see steps and scaled errors, and know no method. */
#ifndef STAMPEDE_ABI_CONTROLLER_H
#define STAMPEDE_ABI_CONTROLLER_H

#include "plugin.h"

typedef struct stampede_attempt {
    uint32_t size;
    uint32_t accepted;
    uint32_t power; /* error is proportional to step^power */
    double step;
    double error; /* at least 0, and 1 at the tolerance */
} stampede_attempt;

typedef struct stampede_controller {
    uint32_t size;
    /* The spacing of solution points if it is fixed, and then no step is rejected for its error; else 0. */
    double (*fixed_step)(void* self);
    /* Before the first step, and whenever earlier attempts have stopped being a guide. */
    void (*reset)(void* self);
    /* The next step to try, after each attempt that gave an error. The caller may take a shorter one. */
    double (*propose)(void* self, const stampede_attempt*);
} stampede_controller;

#endif
