/* An expression of the circuit's unknowns and time, as a device receives it. The reader has already put in
 * parameters and user functions, and written each dialect's functions in terms of these operations. */
#ifndef STAMPEDE_ABI_EXPRESSION_H
#define STAMPEDE_ABI_EXPRESSION_H

#include <stdint.h>

/* a, b and c are the values of the operands. A device refuses an operation that it does not know. */
enum {
    STAMPEDE_OP_NUMBER,
    STAMPEDE_OP_TIME,
    STAMPEDE_OP_VOLTAGE, /* of the node `name`, against ground */
    STAMPEDE_OP_CURRENT, /* through the device `name` */
    STAMPEDE_OP_OWN,     /* `x`: the device's own voltage in a charge, its own current in a flux */
    STAMPEDE_OP_ADD,
    STAMPEDE_OP_SUBTRACT,
    STAMPEDE_OP_MULTIPLY,
    STAMPEDE_OP_DIVIDE,
    STAMPEDE_OP_NEGATE,
    STAMPEDE_OP_POWER, /* a^b if b is an integer, else |a|^b */
    STAMPEDE_OP_EXP,
    STAMPEDE_OP_LOG, /* natural */
    STAMPEDE_OP_SQRT,
    STAMPEDE_OP_ABS,
    STAMPEDE_OP_SIN,
    STAMPEDE_OP_COS,
    STAMPEDE_OP_TAN,
    STAMPEDE_OP_ASIN,
    STAMPEDE_OP_ACOS,
    STAMPEDE_OP_ATAN,
    STAMPEDE_OP_ATAN2,
    STAMPEDE_OP_SINH,
    STAMPEDE_OP_COSH,
    STAMPEDE_OP_TANH,
    STAMPEDE_OP_ASINH,
    STAMPEDE_OP_ACOSH,
    STAMPEDE_OP_ATANH,
    STAMPEDE_OP_FLOOR,
    STAMPEDE_OP_MIN,
    STAMPEDE_OP_MAX,
    STAMPEDE_OP_GREATER, /* 1 if a > b, else 0 */
    STAMPEDE_OP_EQUAL,   /* 1 if a = b, else 0 */
    STAMPEDE_OP_SELECT,  /* b if a is not 0, else c */
    STAMPEDE_OP_TABLE,   /* straight lines through `points` at a, flat beyond the ends */
    STAMPEDE_OP_DDT,     /* da/dt */
    STAMPEDE_OP_IDT      /* b plus the integral of a over time */
};

typedef struct stampede_term {
    uint32_t operation;
    uint32_t operands[3]; /* positions of earlier terms */
    double number;
    const char* name;     /* a full name, as in "x1.out"; ground is "0" */
    const double* points; /* x0, y0, x1, y1, ... with x rising */
    uint32_t point_count; /* pairs */
} stampede_term;

/* Its value is that of the last term. A term may serve several later ones. */
typedef struct stampede_expression {
    uint32_t term_count;
    const stampede_term* terms;
} stampede_expression;

#endif
