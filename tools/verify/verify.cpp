#include "support/text.hpp"
#include "verify/examination.hpp"

#include <algorithm>
#include <set>

namespace stampede::core {
namespace {

bool is_numeric(const stampede_parameter& parameter) {
    return parameter.type == STAMPEDE_REAL || parameter.type == STAMPEDE_INTEGER;
}

void check_parameter(const stampede_parameter& parameter, std::set<std::string_view>& taken) {
    auto names = words(parameter.aliases);
    names.emplace_back(parameter.name);
    for (const auto name : names) {
        demand(lower(name) == name, "the parameter '{}' is not in lower case, so no circuit can set it",
               name);
        demand(taken.insert(name).second, "two parameters answer to '{}'", name);
    }
    if (is_numeric(parameter) && (parameter.flags & (STAMPEDE_REQUIRED | STAMPEDE_NO_DEFAULT)) == 0)
        check_number(parameter, parameter.default_number, "the default", {});
}

std::string check_declarations(const Plugin& plugin) {
    const std::string_view name = plugin.name();
    demand(!name.empty() && lower(name) == name && name.find_first_of(" :,=") == std::string_view::npos,
           "its name, '{}', must be in lower case, without a space, colon, comma or equals sign", name);
    std::set<std::string_view> taken;
    for (const auto& parameter : plugin.parameters()) check_parameter(parameter, taken);
    for (const auto& form : plugin.spice_forms()) {
        demand(form.card != nullptr, "one of its SPICE forms has no card");
        for (const auto key : words(form.positional))
            demand(taken.contains(key), "its SPICE form '{}' lists '{}', which is no parameter", form.card,
                   key);
    }
    return fmt::format("parameters: {}; SPICE forms: {}", plugin.parameters().size(),
                       plugin.spice_forms().size());
}

bool lives_in_circuits(const Plugin& plugin) {
    return plugin.descriptor->kind == STAMPEDE_DEVICE || plugin.descriptor->kind == STAMPEDE_ANALYSIS;
}

double guess(const stampede_parameter& parameter) {
    const double wish = parameter.default_number != 0 ? parameter.default_number : 1;
    if (parameter.minimum == 0 && parameter.maximum == 0) return wish;
    return std::min(wish > parameter.minimum ? wish : parameter.minimum + 1, parameter.maximum);
}

} // namespace

bool Examination::check(std::string name, const std::function<std::string()>& body) {
    Verdict verdict{std::move(name)};
    try {
        verdict.detail = body();
        verdict.passed = true;
    } catch (const std::runtime_error& fault) {
        verdict.detail = fault.what();
    }
    return verdicts.emplace_back(std::move(verdict)).passed;
}

double Examination::uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
}

std::shared_ptr<const Description> Examination::example_circuit() const {
    if (!circuit.empty()) return read_circuit(circuit, catalogue, false, ignore_message);
    const char* example = plugin->descriptor->example;
    if (example == nullptr) return nullptr;
    return read_circuit_text("example", fmt::format("{}\n{}", plugin->name(), example), catalogue, false,
                             ignore_message);
}

Choice Examination::choice() const {
    Choice result{std::string(plugin->name())};
    if (const char* example = plugin->descriptor->example; example != nullptr && !lives_in_circuits(*plugin))
        result = Choice::parse(result.name + ":" + example);
    for (const auto& parameter : plugin->parameters()) {
        const auto sets_it = [&](const auto& setting) { return setting.first == parameter.name; };
        if (is_numeric(parameter) && (parameter.flags & STAMPEDE_REQUIRED) != 0 &&
            std::none_of(result.settings.begin(), result.settings.end(), sets_it))
            result.settings.emplace_back(parameter.name, fmt::format("{}", guess(parameter)));
    }
    return result;
}

std::vector<Verdict> verify(const PluginPtr& plugin, Catalogue& catalogue,
                            const std::filesystem::path& circuit) {
    if (!circuit.empty() && !lives_in_circuits(*plugin))
        throw InputError("only a device or an analysis is verified in a circuit of your choice");
    catalogue.add(plugin);
    Examination exam{plugin, catalogue, circuit};
    // A fault in the user's own circuit is bad input, and no verdict on the plugin.
    if (!circuit.empty()) flatten(exam.example_circuit(), {}, catalogue, ignore_message);

    exam.check("declarations", [&] { return check_declarations(*plugin); });
    switch (plugin->descriptor->kind) {
    case STAMPEDE_DEVICE: examine_device(exam); break;
    case STAMPEDE_INTEGRATOR: examine_integrator(exam); break;
    case STAMPEDE_CONTROLLER: examine_controller(exam); break;
    case STAMPEDE_PARTITIONER: examine_partitioner(exam); break;
    case STAMPEDE_SOLVER: examine_solver(exam); break;
    case STAMPEDE_WRITER: examine_writer(exam); break;
    default: examine_analysis(exam);
    }
    return std::move(exam.verdicts);
}

} // namespace stampede::core
