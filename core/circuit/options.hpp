#pragma once

#include "host/choice.hpp"

namespace stampede::core {

/// The settings of a run. Their help and ranges are in option_parameters().
struct Options {
    double reltol = 1e-3;
    double vntol = 1e-6;
    double abstol = 1e-12;
    double chgtol = 1e-14;
    double gmin = 1e-12;
    double temp = 27;
    double tnom = 27;
    double output_tol = 1e-3;
    double newton_tol = 0;
    double lanes = 0;
    double itl1 = 150;
    double itl4 = 12;
    double scale = 1;
    double defl = 0, defw = 0, defad = 0, defas = 0; ///< 0: the device's own default
    double listed = 200;
    bool savecurrents = false;
    bool bypass = true;
    bool consistent = true;

    Choice method, controller, partitioner, solver;
};

/// A kind of plugin that the user chooses by an option.
struct Choosable {
    std::uint32_t kind;
    std::string_view key;
    Choice Options::*choice;
};
inline constexpr Choosable choosables[] = {{STAMPEDE_INTEGRATOR, "method", &Options::method},
                                           {STAMPEDE_CONTROLLER, "controller", &Options::controller},
                                           {STAMPEDE_PARTITIONER, "partitioner", &Options::partitioner},
                                           {STAMPEDE_SOLVER, "solver", &Options::solver}};

/// Every option, declared as a plugin's parameters are.
std::span<const stampede_parameter> option_parameters();
/// Throws InputError for an unknown key or a wrong value.
void set_option(Options& options, std::string_view key, std::string_view value, const Location& where);
/// A numeric or on/off option; NaN if there is none of that name.
double option_value(const Options& options, std::string_view key);
/// Whether they are the same, leaving aside the two temperatures.
bool same_but_for_temperature(const Options& a, Options b);

} // namespace stampede::core
