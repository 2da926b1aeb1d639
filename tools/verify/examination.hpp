#pragma once

#include "netlist/netlist.hpp"
#include "verify/verify.hpp"

#include <fmt/format.h>

#include <random>

namespace stampede::core {

/// Fails the check in progress unless the condition holds.
template <class... Arguments>
void demand(bool condition, fmt::format_string<Arguments...> complaint, Arguments&&... arguments) {
    if (!condition) throw std::runtime_error(fmt::format(complaint, std::forward<Arguments>(arguments)...));
}

/// One plugin under test, and the verdicts so far.
struct Examination {
    PluginPtr plugin;
    Catalogue& catalogue;
    std::filesystem::path circuit;
    std::vector<Verdict> verdicts = {};
    std::mt19937_64 random{1}; // NOLINT(cert-msc51-cpp): a failure must repeat

    /// `body` returns what it measured, or throws what is wrong.
    bool check(std::string name, const std::function<std::string()>& body);
    double uniform(double low, double high);

    /// The user's circuit, or else the plugin's example; null if there is neither.
    [[nodiscard]] std::shared_ptr<const Description> example_circuit() const;
    /// The plugin with the settings of its example, and a guess for each required number that those leave
    /// out.
    [[nodiscard]] Choice choice() const;
};

void examine_device(Examination& exam);
void examine_integrator(Examination& exam);
void examine_controller(Examination& exam);
void examine_partitioner(Examination& exam);
void examine_solver(Examination& exam);
void examine_analysis(Examination& exam);
void examine_writer(Examination& exam);

} // namespace stampede::core
