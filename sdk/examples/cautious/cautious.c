/* A step controller in plain C, against the ABI alone. */
#include <stampede/abi/controller.h>

#include <math.h>
#include <stdlib.h>

typedef struct controller {
    double target;
    double worst; /* the largest recent error; it fades by half at each step */
} controller;

static const stampede_parameter parameters[] = {{.name = "target",
                                                 .type = STAMPEDE_REAL,
                                                 .default_number = 0.5,
                                                 .minimum = 0.01,
                                                 .maximum = 0.9,
                                                 .help = "the share of the tolerance to aim for"}};

static stampede_status create(const stampede_host* host, const stampede_value* values, void** self) {
    controller* made = calloc(1, sizeof *made);
    if (made == NULL) {
        host->report(host, STAMPEDE_ERROR, "out of memory");
        return STAMPEDE_FAILED;
    }
    made->target = values[0].number;
    *self = made;
    return STAMPEDE_OK;
}

static double fixed_step(void* self) {
    (void)self;
    return 0;
}

static void reset(void* self) {
    ((controller*)self)->worst = 0;
}

/* h' = h (target / worst)^(1/p), where the error is proportional to h^p. */
static double propose(void* self, const stampede_attempt* attempt) {
    controller* state = self;
    const double worst = fmax(attempt->error, state->worst / 2);
    const double ratio = pow(state->target / worst, 1.0 / attempt->power);
    state->worst = fmin(worst, 1);
    return attempt->step * fmin(fmax(ratio, 0.1), 2);
}

static const stampede_controller table = {
    .size = sizeof table, .fixed_step = fixed_step, .reset = reset, .propose = propose};

static const stampede_descriptor descriptor = {.size = sizeof descriptor,
                                               .abi_version = STAMPEDE_ABI_VERSION,
                                               .kind = STAMPEDE_CONTROLLER,
                                               .name = "cautious",
                                               .help = "Chooses steps by the worst of the recent errors",
                                               .parameters = parameters,
                                               .parameter_count = 1,
                                               .table = &table,
                                               .create = create,
                                               .destroy = free};

const stampede_descriptor* stampede_plugin(void) {
    return &descriptor;
}
