// ABI 1 as it lies in memory on 64-bit systems. No number here may ever change.
#include <stampede/abi/activity.h>
#include <stampede/abi/analysis.h>
#include <stampede/abi/controller.h>
#include <stampede/abi/device.h>
#include <stampede/abi/expression.h>
#include <stampede/abi/integrator.h>
#include <stampede/abi/partitioner.h>
#include <stampede/abi/plugin.h>
#include <stampede/abi/solver.h>
#include <stampede/abi/system.h>

#include <algorithm>
#include <initializer_list>

namespace {

template <class... Values>
constexpr bool are(std::initializer_list<long long> fixed, Values... values) {
    const std::initializer_list<long long> present{static_cast<long long>(values)...};
    return std::equal(fixed.begin(), fixed.end(), present.begin(), present.end());
}

#define AT(field) offsetof(Struct, field)

namespace activity {
using Struct = stampede_activity;
static_assert(sizeof(Struct) >= 16);
static_assert(are({0, 8}, AT(size), AT(report)));
} // namespace activity

namespace column {
using Struct = stampede_column;
static_assert(sizeof(Struct) == 16);
static_assert(are({0, 8}, AT(name), AT(quantity)));
} // namespace column

namespace signal {
using Struct = stampede_signal;
static_assert(sizeof(Struct) == 24);
static_assert(are({0, 16, 20}, AT(column), AT(plus), AT(minus)));
} // namespace signal

namespace component {
using Struct = stampede_component;
static_assert(sizeof(Struct) == 40);
static_assert(are({0, 8, 16, 24, 32}, AT(name), AT(descriptor), AT(values), AT(terminals),
                  AT(terminal_count)));
} // namespace component

namespace source {
using Struct = stampede_source;
static_assert(sizeof(Struct) == 40);
static_assert(are({0, 4, 8, 16, 24, 32}, AT(component), AT(from), AT(to), AT(copies), AT(ac_real),
                  AT(ac_imaginary)));
} // namespace source

namespace noise_source {
using Struct = stampede_noise_source;
static_assert(sizeof(Struct) == 48);
static_assert(are({0, 8}, AT(component), AT(noise)));
} // namespace noise_source

namespace share {
using Struct = stampede_share;
static_assert(sizeof(Struct) == 32);
static_assert(are({0, 8, 16, 24}, AT(count), AT(unknowns), AT(j), AT(g)));
} // namespace share

namespace circuit {
using Struct = stampede_circuit;
static_assert(sizeof(Struct) >= 112);
static_assert(are({0, 4, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104}, AT(size), AT(component_count),
                  AT(signal_count), AT(signals), AT(system), AT(x), AT(component), AT(sources),
                  AT(noise_sources), AT(branches), AT(factor_dc), AT(factor_at), AT(share), AT(release),
                  AT(extension)));
} // namespace circuit

namespace opening {
using Struct = stampede_opening;
static_assert(sizeof(Struct) >= 40);
static_assert(are({0, 4, 8, 16, 20, 24, 32}, AT(size), AT(signal_count), AT(signals), AT(from), AT(to),
                  AT(conductance), AT(guess)));
} // namespace opening

namespace cell {
using Struct = stampede_cell;
static_assert(sizeof(Struct) == 16);
static_assert(are({0, 8}, AT(text), AT(number)));
} // namespace cell

namespace measurement {
using Struct = stampede_measurement;
static_assert(sizeof(Struct) >= 48);
static_assert(are({0, 8, 16, 24, 32, 40}, AT(size), AT(name), AT(value), AT(low), AT(high), AT(failure)));
} // namespace measurement

namespace run {
using Struct = stampede_run;
static_assert(sizeof(Struct) >= 88);
static_assert(are({0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80}, AT(size), AT(open), AT(distribute),
                  AT(evaluate), AT(watch), AT(begin_plot), AT(write_row), AT(write_table),
                  AT(write_measurement), AT(progress), AT(extension)));
} // namespace run

namespace analysis {
using Struct = stampede_analysis;
static_assert(sizeof(Struct) >= 32);
static_assert(are({0, 8, 16, 24}, AT(size), AT(run), AT(prepare), AT(observe)));
} // namespace analysis

namespace attempt {
using Struct = stampede_attempt;
static_assert(sizeof(Struct) >= 32);
static_assert(are({0, 4, 8, 16, 24}, AT(size), AT(accepted), AT(power), AT(step), AT(error)));
} // namespace attempt

namespace controller {
using Struct = stampede_controller;
static_assert(sizeof(Struct) >= 32);
static_assert(are({0, 8, 16, 24}, AT(size), AT(fixed_step), AT(reset), AT(propose)));
} // namespace controller

namespace branch {
using Struct = stampede_branch;
static_assert(sizeof(Struct) == 16);
static_assert(are({0, 4, 8, 12}, AT(kind), AT(from), AT(to), AT(current)));
} // namespace branch

namespace noise {
using Struct = stampede_noise;
static_assert(sizeof(Struct) == 40);
static_assert(are({0, 8, 12, 16, 24, 32}, AT(name), AT(from), AT(to), AT(white), AT(flicker), AT(exponent)));
} // namespace noise

namespace waveform {
using Struct = stampede_waveform;
static_assert(sizeof(Struct) >= 72);
static_assert(are({0, 8, 16, 24, 32, 40, 48, 56, 64}, AT(size), AT(self), AT(dc), AT(ac_real),
                  AT(ac_imaginary), AT(period), AT(value), AT(next_breakpoint), AT(max_step)));
} // namespace waveform

namespace batch {
using Struct = stampede_batch;
static_assert(sizeof(Struct) >= 152);
static_assert(are({0, 4, 8, 12, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120, 128, 136, 144},
                  AT(size), AT(flags), AT(lanes), AT(block_count), AT(blocks), AT(time), AT(source_scale),
                  AT(x), AT(unknowns), AT(constants), AT(objects), AT(state), AT(modes), AT(next_state),
                  AT(memory), AT(guards), AT(j), AT(q), AT(g), AT(c), AT(limited)));
} // namespace batch

namespace entry {
using Struct = stampede_entry;
static_assert(sizeof(Struct) == 8);
static_assert(are({0, 4}, AT(row), AT(column)));
} // namespace entry

namespace kernel {
using Struct = stampede_kernel;
static_assert(sizeof(Struct) >= 112);
static_assert(are({0, 4, 8, 16, 20, 24, 28, 32, 36, 40, 44, 48, 56, 64, 72, 80, 88, 96, 104}, AT(size),
                  AT(flags), AT(context), AT(unknown_count), AT(constant_count), AT(state_count),
                  AT(memory_count), AT(guard_count), AT(g_count), AT(c_count), AT(branch_count),
                  AT(noise_count), AT(g_entries), AT(c_entries), AT(branches), AT(stamp), AT(noise),
                  AT(record), AT(admittance)));
static_assert(are({112, 120}, AT(guard_roles), AT(guard_texts)));
static_assert(are({0, 1, 2, 3}, STAMPEDE_GUARD_MODE, STAMPEDE_GUARD_LANDMARK, STAMPEDE_GUARD_SOFT_LANDMARK,
                  STAMPEDE_GUARD_ALARM));
} // namespace kernel

namespace builder {
using Struct = stampede_builder;
static_assert(sizeof(Struct) >= 168);
static_assert(are({0,  4,  8,  16,  24,  32,  40,  48,  56,  64,  72,
                   80, 88, 96, 104, 112, 120, 128, 136, 144, 152, 160},
                  AT(size), AT(terminal_count), AT(terminals), AT(instance), AT(values), AT(temperature),
                  AT(nominal_temperature), AT(transient_step), AT(transient_stop), AT(add_unknown),
                  AT(current_of), AT(node), AT(parameter_of), AT(add_linear), AT(add_source), AT(add_element),
                  AT(add_branch), AT(add_noise), AT(set_initial), AT(set_delay), AT(keep), AT(extension)));
} // namespace builder

namespace device {
using Struct = stampede_device;
static_assert(sizeof(Struct) >= 32);
static_assert(are({0, 4, 8, 16, 24}, AT(size), AT(flags), AT(terminals), AT(optional_terminals), AT(build)));
} // namespace device

namespace term {
using Struct = stampede_term;
static_assert(sizeof(Struct) == 48);
static_assert(are({0, 4, 16, 24, 32, 40}, AT(operation), AT(operands), AT(number), AT(name), AT(points),
                  AT(point_count)));
} // namespace term

namespace expression {
using Struct = stampede_expression;
static_assert(sizeof(Struct) == 16);
static_assert(are({0, 8}, AT(term_count), AT(terms)));
} // namespace expression

namespace transient {
using Struct = stampede_transient;
static_assert(sizeof(Struct) >= 24);
static_assert(are({0, 4, 8, 16}, AT(size), AT(fixed_step), AT(stop), AT(max_step)));
} // namespace transient

namespace step {
using Struct = stampede_step;
static_assert(sizeof(Struct) >= 72);
static_assert(are({0, 8, 16, 24, 32, 36, 40, 48, 56, 64}, AT(size), AT(end), AT(horizon), AT(error),
                  AT(order), AT(power), AT(next_power), AT(next_error), AT(inner_count), AT(inner_times)));
} // namespace step

namespace integrator {
using Struct = stampede_integrator;
static_assert(sizeof(Struct) >= 88);
static_assert(are({0, 4, 8, 12, 16, 24, 32, 40, 48, 56, 64, 72, 80}, AT(size), AT(flags), AT(order),
                  AT(max_index), AT(points), AT(start), AT(restart), AT(try_step), AT(interpolate),
                  AT(accept), AT(reject), AT(adjust_step), AT(owns_breakpoints)));
} // namespace integrator

namespace partition {
using Struct = stampede_partition;
static_assert(sizeof(Struct) >= 48);
static_assert(are({0, 4, 8, 16, 24, 32, 40}, AT(size), AT(purpose), AT(errors), AT(activity), AT(parts),
                  AT(parents), AT(part_count)));
} // namespace partition

namespace partitioner {
using Struct = stampede_partitioner;
static_assert(sizeof(Struct) >= 16);
static_assert(are({0, 4, 8}, AT(size), AT(flags), AT(partition)));
} // namespace partitioner

namespace parameter {
using Struct = stampede_parameter;
static_assert(sizeof(Struct) == 80);
static_assert(are({0, 8, 16, 20, 24, 32, 40, 48, 56, 64, 72}, AT(name), AT(aliases), AT(type), AT(flags),
                  AT(default_number), AT(default_text), AT(minimum), AT(maximum), AT(words), AT(unit),
                  AT(help)));
} // namespace parameter

namespace value {
using Struct = stampede_value;
static_assert(sizeof(Struct) == 16);
static_assert(are({0, 4, 8, 8, 8, 8, 8}, AT(given), AT(count), AT(number), AT(text), AT(numbers), AT(names),
                  AT(expression)));
} // namespace value

namespace spice_form {
using Struct = stampede_spice_form;
static_assert(sizeof(Struct) == 56);
static_assert(are({0, 8, 16, 24, 32, 40, 48}, AT(card), AT(model_type), AT(level), AT(positional),
                  AT(selected_by), AT(implies), AT(renames)));
} // namespace spice_form

namespace instance {
using Struct = stampede_instance;
static_assert(sizeof(Struct) == 16);
static_assert(are({0, 8}, AT(descriptor), AT(self)));
} // namespace instance

namespace host {
using Struct = stampede_host;
static_assert(sizeof(Struct) >= 64);
static_assert(are({0, 4, 8, 16, 24, 32, 40, 48, 56}, AT(size), AT(threads), AT(report), AT(option),
                  AT(set_statistic), AT(create), AT(destroy), AT(parallel_for), AT(extension)));
} // namespace host

namespace descriptor {
using Struct = stampede_descriptor;
static_assert(sizeof(Struct) >= 104);
static_assert(are({0, 4, 8, 12, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96}, AT(size), AT(abi_version),
                  AT(kind), AT(parameter_count), AT(name), AT(aliases), AT(help), AT(parameters),
                  AT(spice_forms), AT(spice_form_count), AT(example), AT(table), AT(create), AT(destroy),
                  AT(extension)));
} // namespace descriptor

namespace solver {
using Struct = stampede_solver;
static_assert(sizeof(Struct) >= 56);
static_assert(are({0, 4, 8, 16, 24, 32, 40, 48}, AT(size), AT(flags), AT(start), AT(create_factors),
                  AT(release_factors), AT(factor), AT(solve), AT(cost)));
} // namespace solver

namespace newton_work {
using Struct = stampede_newton_work;
static_assert(sizeof(Struct) == 8);
static_assert(are({0, 4}, AT(iterations), AT(factorizations)));
} // namespace newton_work

namespace solver_newton {
using Struct = stampede_solver_newton;
static_assert(sizeof(Struct) >= 24);
static_assert(are({0, 8, 16}, AT(size), AT(takes_over), AT(newton)));
} // namespace solver_newton

namespace unknown {
using Struct = stampede_unknown;
static_assert(sizeof(Struct) == 16);
static_assert(are({0, 4, 8, 12}, AT(nature), AT(kind), AT(scope), AT(index)));
} // namespace unknown

namespace pattern {
using Struct = stampede_pattern;
static_assert(sizeof(Struct) == 24);
static_assert(are({0, 8, 16}, AT(row_count), AT(starts), AT(columns)));
} // namespace pattern

namespace newton {
using Struct = stampede_newton;
static_assert(sizeof(Struct) >= 64);
static_assert(are({0, 8, 16, 24, 32, 40, 48, 56}, AT(size), AT(t), AT(a), AT(b), AT(x), AT(q), AT(accuracy),
                  AT(relaxation)));
} // namespace newton

namespace limits {
using Struct = stampede_limits;
static_assert(sizeof(Struct) == 16);
static_assert(are({0, 8}, AT(breakpoint), AT(max_step)));
} // namespace limits

namespace drive {
using Struct = stampede_drive;
static_assert(sizeof(Struct) == 24);
static_assert(are({0, 4, 8}, AT(row), AT(input), AT(limits)));
} // namespace drive

namespace system {
using Struct = stampede_system;
static_assert(sizeof(Struct) >= 248);
static_assert(are({0,   4,   8,   12,  16,  24,  32,  40,  48,  56,  64,  72,  80,  88,  96,  104, 112,
                   120, 128, 136, 144, 152, 160, 168, 176, 184, 192, 200, 208, 216, 224, 232, 240},
                  AT(size), AT(flags), AT(unknown_count), AT(input_count), AT(evaluate), AT(time_derivatives),
                  AT(newton), AT(factor), AT(factor_complex), AT(solve), AT(multiply), AT(matrices),
                  AT(project), AT(for_ranges), AT(tolerances), AT(norm), AT(commit), AT(checkpoint),
                  AT(roll_back), AT(pattern), AT(conduction_pattern), AT(input_pattern), AT(input_values),
                  AT(input_period), AT(unknowns), AT(unknown_name), AT(scope), AT(limits), AT(drives),
                  AT(subsystem), AT(hand_back), AT(release), AT(extension)));
} // namespace system

static_assert(are({2, 3, 4}, STAMPEDE_TIME, STAMPEDE_FREQUENCY, STAMPEDE_OTHER));
static_assert(are({1, 2, 4}, STAMPEDE_SWEPT, STAMPEDE_COMPLEX, STAMPEDE_TABULATED));
static_assert(are({0, 1}, STAMPEDE_VOLTAGE, STAMPEDE_CURRENT));
static_assert(are({0, 1, 2, 3, 4, 5, 6}, STAMPEDE_CONDUCTIVE, STAMPEDE_CAPACITIVE, STAMPEDE_INDUCTIVE,
                  STAMPEDE_VOLTAGE_SOURCE, STAMPEDE_CURRENT_SOURCE, STAMPEDE_CONTROLLED_VOLTAGE,
                  STAMPEDE_CONTROLLED_CURRENT));
static_assert(are({1, 2, 4, 8}, STAMPEDE_LINEARISE, STAMPEDE_LIMIT, STAMPEDE_START, STAMPEDE_STEADY));
static_assert(are({1, 2}, STAMPEDE_TIME_DEPENDENT, STAMPEDE_NO_BYPASS));
static_assert(are({1}, STAMPEDE_HAS_CURRENT));
static_assert(are({0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15, 16, 17, 18,
                   19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36},
                  STAMPEDE_OP_NUMBER, STAMPEDE_OP_TIME, STAMPEDE_OP_VOLTAGE, STAMPEDE_OP_CURRENT,
                  STAMPEDE_OP_OWN, STAMPEDE_OP_ADD, STAMPEDE_OP_SUBTRACT, STAMPEDE_OP_MULTIPLY,
                  STAMPEDE_OP_DIVIDE, STAMPEDE_OP_NEGATE, STAMPEDE_OP_POWER, STAMPEDE_OP_EXP, STAMPEDE_OP_LOG,
                  STAMPEDE_OP_SQRT, STAMPEDE_OP_ABS, STAMPEDE_OP_SIN, STAMPEDE_OP_COS, STAMPEDE_OP_TAN,
                  STAMPEDE_OP_ASIN, STAMPEDE_OP_ACOS, STAMPEDE_OP_ATAN, STAMPEDE_OP_ATAN2, STAMPEDE_OP_SINH,
                  STAMPEDE_OP_COSH, STAMPEDE_OP_TANH, STAMPEDE_OP_ASINH, STAMPEDE_OP_ACOSH, STAMPEDE_OP_ATANH,
                  STAMPEDE_OP_FLOOR, STAMPEDE_OP_MIN, STAMPEDE_OP_MAX, STAMPEDE_OP_GREATER, STAMPEDE_OP_EQUAL,
                  STAMPEDE_OP_SELECT, STAMPEDE_OP_TABLE, STAMPEDE_OP_DDT, STAMPEDE_OP_IDT));
static_assert(are({0, 1, 2}, STAMPEDE_BEGINNING, STAMPEDE_CORNER, STAMPEDE_JUMP));
static_assert(are({1, 2}, STAMPEDE_STIFF_DECAY, STAMPEDE_MULTIRATE));
static_assert(are({0, 1}, STAMPEDE_BY_RATE, STAMPEDE_BY_STRUCTURE));
static_assert(are({1}, STAMPEDE_DYNAMIC));
static_assert(are({0, 1, 2, 3}, STAMPEDE_OK, STAMPEDE_RETRY, STAMPEDE_REFUSED, STAMPEDE_FAILED));
static_assert(are({1, 2, 3, 4, 5, 6}, STAMPEDE_DEVICE, STAMPEDE_INTEGRATOR, STAMPEDE_CONTROLLER,
                  STAMPEDE_PARTITIONER, STAMPEDE_SOLVER, STAMPEDE_ANALYSIS));
static_assert(are({0, 1, 2, 3, 4, 5, 6, 7}, STAMPEDE_REAL, STAMPEDE_INTEGER, STAMPEDE_FLAG, STAMPEDE_TEXT,
                  STAMPEDE_NUMBERS, STAMPEDE_NAMES, STAMPEDE_DEVICES, STAMPEDE_EXPRESSION));
static_assert(are({1, 2, 4, 8, 16}, STAMPEDE_REQUIRED, STAMPEDE_ABOVE_MINIMUM, STAMPEDE_NO_EFFECT,
                  STAMPEDE_UNSUPPORTED, STAMPEDE_NO_DEFAULT));
static_assert(are({0, 1, 2}, STAMPEDE_NOTE, STAMPEDE_WARNING, STAMPEDE_ERROR));
static_assert(are({1}, STAMPEDE_TAKES_PARTITIONER));
static_assert(are({0, 1, 2}, STAMPEDE_DIFFERENTIAL, STAMPEDE_ALGEBRAIC, STAMPEDE_INDEX_2));
static_assert(are({1, 2, 4, 8, 16}, STAMPEDE_IS_LINEAR, STAMPEDE_HAS_EVENTS, STAMPEDE_HAS_DELAYS,
                  STAMPEDE_HAS_STATE, STAMPEDE_HAS_SHARP_BENDS));
static_assert(are({1, -1, 4294967295}, STAMPEDE_ABI_VERSION, STAMPEDE_GROUND, STAMPEDE_NONE));

} // namespace
