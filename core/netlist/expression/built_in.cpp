#include "netlist/expression/built_in.hpp"

#include <array>
#include <numbers>

namespace stampede::core::netlist {
namespace {

constexpr BuiltInFunction formula(std::string_view name, std::size_t argument_count, std::string_view text) {
    return {name, argument_count, STAMPEDE_OP_NUMBER, text};
}

constexpr BuiltInFunction random(std::string_view name, std::size_t argument_count, Draw draw,
                                 std::string_view text) {
    return {name, argument_count, STAMPEDE_OP_NUMBER, text, draw};
}

constexpr auto functions = std::to_array<BuiltInFunction>({
    // Operators. The single & and | are LTspice's, for which true is above 0.5.
    formula("<", 2, "y > x"),
    formula("<=", 2, "x > y ? 0 : 1"),
    formula(">=", 2, "y > x ? 0 : 1"),
    formula("!=", 2, "x == y ? 0 : 1"),
    formula("<>", 2, "x != y"),
    formula("!", 1, "x ? 0 : 1"),
    formula("&&", 2, "x ? (y ? 1 : 0) : 0"),
    formula("||", 2, "x ? 1 : (y ? 1 : 0)"),
    formula("&", 2, "x > 0.5 && y > 0.5"),
    formula("|", 2, "x > 0.5 || y > 0.5"),
    formula("%", 2, "x - y * int(x / y)"),

    {"abs", 1, STAMPEDE_OP_ABS},
    {"fabs", 1, STAMPEDE_OP_ABS},
    {"mag", 1, STAMPEDE_OP_ABS},
    {"sqrt", 1, STAMPEDE_OP_SQRT},
    {"exp", 1, STAMPEDE_OP_EXP},
    {"ln", 1, STAMPEDE_OP_LOG},
    {"log", 1, STAMPEDE_OP_LOG},
    {"pow", 2, STAMPEDE_OP_POWER},
    formula("log10", 1, "ln(x) / ln(10)"),
    formula("log2", 1, "ln(x) / ln(2)"),
    formula("db", 1, "20 * log10(abs(x))"),
    formula("pwr", 2, "abs(x) ^ y"),
    formula("pwrs", 2, "x < 0 ? -pwr(x, y) : pwr(x, y)"),
    formula("sqr", 1, "x * x"),
    formula("square", 1, "x * x"),
    formula("cbrt", 1, "pwrs(x, 1 / 3)"),
    formula("hypot", 2, "sqrt(x * x + y * y)"),

    {"sin", 1, STAMPEDE_OP_SIN},
    {"cos", 1, STAMPEDE_OP_COS},
    {"tan", 1, STAMPEDE_OP_TAN},
    {"asin", 1, STAMPEDE_OP_ASIN},
    {"acos", 1, STAMPEDE_OP_ACOS},
    {"atan", 1, STAMPEDE_OP_ATAN},
    {"arcsin", 1, STAMPEDE_OP_ASIN},
    {"arccos", 1, STAMPEDE_OP_ACOS},
    {"arctan", 1, STAMPEDE_OP_ATAN},
    {"atan2", 2, STAMPEDE_OP_ATAN2},
    {"sinh", 1, STAMPEDE_OP_SINH},
    {"cosh", 1, STAMPEDE_OP_COSH},
    {"tanh", 1, STAMPEDE_OP_TANH},
    {"asinh", 1, STAMPEDE_OP_ASINH},
    {"acosh", 1, STAMPEDE_OP_ACOSH},
    {"atanh", 1, STAMPEDE_OP_ATANH},

    {"floor", 1, STAMPEDE_OP_FLOOR},
    formula("ceil", 1, "-floor(-x)"),
    formula("int", 1, "x < 0 ? ceil(x) : floor(x)"),
    formula("round", 1, "x < 0 ? ceil(x - 0.5) : floor(x + 0.5)"),
    formula("nint", 1, "round(x) - (abs(x % 2) == 0.5 ? sgn(x) : 0)"), // halves go to the even neighbour
    formula("mod", 2, "x % y"),
    formula("fmod", 2, "x % y"),

    {"min", 2, STAMPEDE_OP_MIN},
    {"max", 2, STAMPEDE_OP_MAX},
    formula("limit", 3, "min(max(x, min(y, z)), max(y, z))"),
    formula("uramp", 1, "max(x, 0)"),
    formula("u2", 1, "limit(x, 0, 1)"),
    formula("u", 1, "x > 0"),
    formula("stp", 1, "x > 0"),
    formula("sgn", 1, "(x > 0) - (x < 0)"),
    formula("sign", 1, "sgn(x)"),
    formula("sign", 2, "sgn(y) * abs(x)"),
    // LTspice's soft limits, which bend within z of y.
    formula("uplim", 3, "y - x < z ? y - z * exp(min((y - x) / z - 1, 0)) : x"),
    formula("dnlim", 3, "-uplim(-x, -y, z)"),

    formula("if", 3, "x > 0.5 ? y : z"),
    formula("ternary_fcn", 3, "x ? y : z"),
    formula("buf", 1, "x > 0.5"),
    formula("inv", 1, "x <= 0.5"),
    formula("eq0", 1, "x == 0"),
    formula("ne0", 1, "x != 0"),
    formula("gt0", 1, "x > 0"),
    formula("lt0", 1, "x < 0"),
    formula("ge0", 1, "x >= 0"),
    formula("le0", 1, "x <= 0"),

    // Ours, then those of ngspice and HSPICE, then those of LTspice.
    random("normal", 2, Draw::normal, "x + y * z"),
    random("uniform", 2, Draw::flat, "(x + y + (y - x) * z) / 2"),
    random("agauss", 3, Draw::normal, "x + y / z * w"),
    random("gauss", 3, Draw::normal, "x * (1 + y / z * w)"),
    random("aunif", 2, Draw::flat, "x + y * z"),
    random("unif", 2, Draw::flat, "x * (1 + y * z)"),
    random("limit", 2, Draw::flat, "x + y * sgn(z)"),
    random("mc", 2, Draw::flat, "x * (1 + y * z)"),
    random("gauss", 1, Draw::normal, "x * y"),
    random("flat", 1, Draw::flat, "x * y"),

    {"ddt", 1, STAMPEDE_OP_DDT},
    {"idt", 2, STAMPEDE_OP_IDT},
    {"sdt", 2, STAMPEDE_OP_IDT},
    formula("idt", 1, "idt(x, 0)"),
    formula("sdt", 1, "idt(x, 0)"),
});

constexpr auto functions_of_phasors = std::to_array<BuiltInFunction>({
    {"magnitude", 1, STAMPEDE_OP_ABS},
    {"re", 1, op_real_part},
    {"real", 1, op_real_part},
    {"im", 1, op_imaginary_part},
    {"imag", 1, op_imaginary_part},
    {"conj", 1, op_conjugate},
    {"unwrap", 1, op_unwrap},
    formula("ph", 1, "atan2(im(x), re(x)) * 45 / atan(1)"),
    formula("phase", 1, "ph(x)"),
    formula("cph", 1, "unwrap(ph(x))"),
});

constexpr auto constants = std::to_array<BuiltInConstant>({
    {"pi", std::numbers::pi},
    {"e", std::numbers::e},
    {"boltz", 1.380649e-23},
    {"echarge", 1.602176634e-19},
    {"planck", 6.62607015e-34},
    {"kelvin", -273.15},
    {"true", 1},
    {"false", 0},
});

} // namespace

std::span<const BuiltInFunction> built_in_functions() {
    return functions;
}

std::span<const BuiltInFunction> phasor_functions() {
    return functions_of_phasors;
}

std::span<const BuiltInConstant> built_in_constants() {
    return constants;
}

} // namespace stampede::core::netlist
