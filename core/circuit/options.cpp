#include "circuit/options.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <variant>

namespace stampede::core {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double absolute_zero = -273.15;

struct Option {
    stampede_parameter declaration;
    std::variant<double Options::*, bool Options::*, Choice Options::*> member;
};

Option real(const char* name, double Options::*member, std::uint32_t flags, double minimum, double maximum,
            const char* unit, const char* help) {
    return {{name, nullptr, STAMPEDE_REAL, flags, Options().*member, nullptr, minimum, maximum, nullptr, unit,
             help},
            member};
}

Option positive(const char* name, double Options::*member, const char* unit, const char* help) {
    return real(name, member, STAMPEDE_ABOVE_MINIMUM, 0, infinity, unit, help);
}

Option size(const char* name, double Options::*member, const char* unit, const char* help) {
    return real(name, member, STAMPEDE_NO_DEFAULT, 0, infinity, unit, help);
}

Option integer(const char* name, double Options::*member, double minimum, double maximum, const char* help) {
    Option option = real(name, member, 0, minimum, maximum, nullptr, help);
    option.declaration.type = STAMPEDE_INTEGER;
    return option;
}

Option flag(const char* name, bool Options::*member, const char* help) {
    return {
        {.name = name, .type = STAMPEDE_FLAG, .default_number = Options().*member ? 1.0 : 0.0, .help = help},
        member};
}

Option choice(const char* name, Choice Options::*member, const char* help) {
    return {{.name = name, .type = STAMPEDE_TEXT, .help = help}, member};
}

std::span<const Option> all_options() {
    constexpr std::uint32_t above = STAMPEDE_ABOVE_MINIMUM;
    static const std::array options{
        real("reltol", &Options::reltol, above, 0, 1, nullptr, "the relative tolerance"),
        positive("vntol", &Options::vntol, "V", "the absolute tolerance of voltages"),
        positive("abstol", &Options::abstol, "A", "the absolute tolerance of currents"),
        positive("chgtol", &Options::chgtol, "C", "the absolute tolerance of charges"),
        real("gmin", &Options::gmin, 0, 0, infinity, "S", "the conductance across each junction"),
        real("temp", &Options::temp, above, absolute_zero, infinity, "degC", "the circuit's temperature"),
        real("tnom", &Options::tnom, above, absolute_zero, infinity, "degC",
             "the temperature at which models were measured"),
        positive("output_tol", &Options::output_tol, nullptr,
                 "how far straight lines between saved points may stray, as a share of a signal's swing"),
        real("newton_tol", &Options::newton_tol, 0, 0, infinity, nullptr,
             "if above 0: plain Newton from the old value, with no predictor, until max |dx| is below this"),
        integer("lanes", &Options::lanes, 0, 8,
                "devices evaluated at once: 2, 4 or 8; 0 for the processor's width"),
        integer("itl1", &Options::itl1, 1, 1e9, "the most Newton iterations for an operating point"),
        integer("itl4", &Options::itl4, 1, 1e9, "the most Newton iterations in a time step"),
        positive("scale", &Options::scale, nullptr,
                 "multiplies the lengths, and its square the areas, that devices are given"),
        size("defl", &Options::defl, "m", "the length of a MOSFET that is given none"),
        size("defw", &Options::defw, "m", "the width of a MOSFET that is given none"),
        size("defad", &Options::defad, "m^2", "the drain area of a MOSFET that is given none"),
        size("defas", &Options::defas, "m^2", "the source area of a MOSFET that is given none"),
        integer("listed", &Options::listed, 0, 1e9, "the most transistors that an operating point lists"),
        flag("savecurrents", &Options::savecurrents, "save the currents of all devices too"),
        flag("bypass", &Options::bypass, "skip devices whose inputs have not moved"),
        flag("consistent", &Options::consistent,
             "make initial values meet the equations before the first step"),
        choice("method", &Options::method, "the integrator"),
        choice("controller", &Options::controller, "the step controller"),
        choice("partitioner", &Options::partitioner,
               "the partitioner of a multirate method or a hierarchical solver"),
        choice("solver", &Options::solver, "the linear solver"),
    };
    return options;
}

} // namespace

std::span<const stampede_parameter> option_parameters() {
    static const std::vector<stampede_parameter> parameters = [] {
        std::vector<stampede_parameter> result;
        for (const Option& option : all_options()) result.push_back(option.declaration);
        return result;
    }();
    return parameters;
}

void set_option(Options& options, std::string_view key, std::string_view value, const Location& where) {
    constexpr std::string_view owner = "the run";
    const Option& option = all_options()[require_parameter(option_parameters(), lower(key), owner, where)];
    if (const auto* member = std::get_if<Choice Options::*>(&option.member)) {
        options.** member = Choice::parse(value, where);
        return;
    }
    const double number = ValueStore().parse(option.declaration, value, owner, where).number;
    if (const auto* member = std::get_if<bool Options::*>(&option.member))
        options.** member = number != 0;
    else
        options.*std::get<double Options::*>(option.member) = number;
    if (options.lanes != 0 && options.lanes != 2 && options.lanes != 4 && options.lanes != 8)
        throw InputError(where, "option 'lanes' must be 0, 2, 4 or 8");
}

double option_value(const Options& options, std::string_view key) {
    for (const Option& option : all_options()) {
        if (key != option.declaration.name) continue;
        if (const auto* member = std::get_if<double Options::*>(&option.member)) return options.**member;
        if (const auto* member = std::get_if<bool Options::*>(&option.member))
            return options.**member ? 1 : 0;
    }
    return std::numeric_limits<double>::quiet_NaN();
}

bool same_but_for_temperature(const Options& a, Options b) {
    b.temp = a.temp;
    b.tnom = a.tnom;
    return std::ranges::all_of(all_options(), [&](const Option& option) {
        return std::visit([&](auto member) { return a.*member == b.*member; }, option.member);
    });
}

} // namespace stampede::core
