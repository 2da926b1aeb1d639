#include "cli/circuit_arguments.hpp"

#include "support/text.hpp"

#include <csignal>
#include <ctime>
#include <sched.h>

namespace stampede::core {
namespace {

std::atomic<bool> interrupted{false};
std::atomic<std::time_t> interrupted_at{0};

/// Programs such as `timeout` send their signal twice, so only a later one is taken for impatience.
void on_interrupt(int signal) {
    const auto now = std::time(nullptr);
    if (interrupted_at == 0) interrupted_at = now;
    interrupted = true;
    if (now - interrupted_at < 2) return;
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

std::pair<std::string, std::string> key_and_value(const std::string& text, const std::string& option) {
    const auto equals = text.find('=');
    if (equals == 0 || equals == std::string::npos || equals + 1 == text.size())
        throw InputError(option + " takes KEY=VALUE, not '" + text + "'");
    return {lower(text.substr(0, equals)), text.substr(equals + 1)};
}

} // namespace

Arguments CircuitArguments::file() {
    return {{"FILE", &path_, "", "The circuit: YAML if it ends in .yaml or .yml, else SPICE", true},
            {"--trust", &trust_, "", "Load the libraries that the circuit lists, which runs their code"}};
}

Arguments CircuitArguments::settings() {
    return {
        {"--param", &parameters_, "KEY=VALUE", "Set a parameter, or one of a model or device: r1.r=2k"},
        {"--option", &options_, "KEY=VALUE", "Set an option: reltol=1e-4; see 'stampede plugins options'"}};
}

Arguments CircuitArguments::choices() {
    return {{"--method", &method_, "NAME", "The integrator, as NAME or NAME:key=value,key=value"},
            {"--controller", &controller_, "NAME", "The step controller"},
            {"--partitioner", &partitioner_, "NAME", "The partitioner of the solver or the multirate method"},
            {"--solver", &solver_, "NAME", "The linear solver"}};
}

std::shared_ptr<const Description> CircuitArguments::read(CommandContext& context) const {
    return read_circuit(path_, context.catalogue, trust_, context.reporter);
}

Overrides CircuitArguments::overrides() const {
    Overrides result;
    for (const auto& text : parameters_) result.parameters.push_back(key_and_value(text, "--param"));
    for (const auto& text : options_) result.options.push_back(key_and_value(text, "--option"));
    const auto choose = [&](const char* key, const std::string& choice) {
        if (!choice.empty()) result.options.emplace_back(key, choice);
    };
    choose("method", method_);
    choose("controller", controller_);
    choose("partitioner", partitioner_);
    choose("solver", solver_);
    return result;
}

Arguments operator+(Arguments first, const Arguments& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

unsigned available_processors() {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

const std::atomic<bool>& catch_interrupts() {
    struct sigaction action {};
    action.sa_handler = on_interrupt;
    action.sa_flags = SA_RESTART;
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    return interrupted;
}

} // namespace stampede::core
