#include "verify/kernel_checks.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace stampede::core {
namespace {

/// A column of linear terms sums to zero over the nodes; or over the terminals, if inner nodes hold states.
/// Ground's row also takes the other half of a branch equation's terms, so it may be left out.
void check_linear_balance(const Specimen& specimen) {
    struct Sum {
        double nodes = 0, terminals = 0, ground = 0, size = 0;
    };
    for (const auto coefficient : {&Network::LinearTerm::g, &Network::LinearTerm::c}) {
        std::map<std::int32_t, Sum> sums;
        for (const auto& term : specimen.linear) {
            demand(std::isfinite(term.*coefficient), "a linear term of {} is not finite", specimen.name);
            if (!specimen.is_node(term.row)) continue;
            Sum& sum = sums[term.column];
            sum.nodes += term.*coefficient;
            sum.terminals += specimen.is_terminal(term.row) ? term.*coefficient : 0;
            sum.ground += term.row < 0 ? term.*coefficient : 0;
            sum.size += std::abs(term.*coefficient);
        }
        for (const auto& [column, sum] : sums)
            demand(std::min({std::abs(sum.nodes), std::abs(sum.terminals), std::abs(sum.nodes - sum.ground),
                             std::abs(sum.terminals - sum.ground)}) <= 1e-12 * sum.size,
                   "the linear terms of {} in the column of {} sum to {:.6g} over the nodes. What enters at "
                   "one must leave at another; Builder::transfer sees to it",
                   specimen.name, specimen.name_of(column), sum.nodes);
    }
}

void check_waveform(const Specimen& specimen, const stampede_waveform& waveform) {
    if (waveform.value == nullptr) return;
    std::vector<std::pair<double, double>> samples;
    for (double t = 0; t < 1 && samples.size() < 200;) {
        samples.emplace_back(t, waveform.value(waveform.self, t));
        const double corner =
            waveform.next_breakpoint != nullptr ? waveform.next_breakpoint(waveform.self, t) : 1;
        demand(corner > t, "in {}, next_breakpoint({:g}) is {:g}; it must be later", specimen.name, t,
               corner);
        demand(waveform.max_step == nullptr || waveform.max_step(waveform.self, t) > 0,
               "in {}, max_step({:g}) is not positive", specimen.name, t);
        t = std::min(corner, 1e-9 + 1.5 * t);
    }
    for (auto sample = samples.rbegin(); sample != samples.rend(); ++sample)
        demand(std::isfinite(sample->second) &&
                   waveform.value(waveform.self, sample->first) == sample->second,
               "in {}, the waveform at time {:g} is not finite, or depends on earlier calls", specimen.name,
               sample->first);
}

class DeviceExamination {
public:
    explicit DeviceExamination(Examination& exam)
        : exam_(exam), context_(exam.catalogue, {}, ignore_message, statistics_, 1) {}

    void run() {
        if (!exam_.check("building", [&] { return build(); })) return;
        exam_.check("balance", [&] {
            for (const Specimen& specimen : specimens_) check_linear_balance(specimen);
            for (const KernelChecks& kernel : kernels_) kernel.balance();
            return "currents and charges sum to zero";
        });
        check_sources();
        if (kernels_.empty()) return;
        // The other checks compare one stamp with another, which needs them pure.
        if (!check_kernels("stamping", &KernelChecks::purity, "changes no state")) return;
        const std::string widths = fmt::format("at each width up to {} lanes", vector_widths().back());
        check_kernels("jacobians", &KernelChecks::derivatives, "C and G match differences " + widths);
        check_kernels("vector widths", &KernelChecks::widths, "equal results " + widths);
        check_kernels("limiting", &KernelChecks::limiting, "the tangent arrives where it was asked for");
        check_kernels("noise", &KernelChecks::noise, "no density is negative");
    }

private:
    std::string build() {
        device_.emplace(context_, exam_.plugin, nullptr, Location{});
        if (const auto description = exam_.example_circuit())
            build_from(description);
        else
            build_with_defaults();

        std::size_t points = 0;
        std::set<const stampede_kernel*> distinct;
        for (const Specimen& specimen : specimens_)
            for (const auto& element : specimen.elements) {
                points += kernels_.emplace_back(exam_, specimen, element).point_count();
                distinct.insert(element.kernel);
            }
        return fmt::format("instances: {}; kernels: {}; points: {}", specimens_.size(), distinct.size(),
                           points);
    }

    void build_with_defaults() try {
        const auto& values =
            values_.emplace_back(bind_settings(exam_.plugin->parameters(), exam_.choice(), store_));
        specimens_.emplace_back(*device_, "the default instance", UINT32_MAX, values.data());
    } catch (const InputError& refusal) {
        throw InputError(fmt::format(
            "{}. Give the plugin an example, or name a circuit that uses it with --circuit", refusal.what()));
    }

    void build_from(const std::shared_ptr<const Description>& description) {
        constexpr std::size_t most_instances = 32;
        circuit_ = flatten(description, {}, exam_.catalogue, ignore_message);
        for (const FlatDevice& instance : circuit_.devices) {
            const FlatModel& model = circuit_.models[instance.model];
            if (model.plugin->descriptor != exam_.plugin->descriptor || specimens_.size() == most_instances)
                continue;
            auto& values = values_.emplace_back(model.values);
            for (const Setting& setting : circuit_.settings_of(instance))
                values[setting.parameter] = setting.value;
            specimens_.emplace_back(*device_, instance.name, instance.terminal_count, values.data());
        }
        demand(!specimens_.empty(), "the circuit has no instance of it");
    }

    void check_sources() {
        std::size_t count = 0;
        for (const Specimen& specimen : specimens_) count += specimen.waveforms.size();
        if (count == 0) return;
        exam_.check("waveforms", [&] {
            for (const Specimen& specimen : specimens_)
                for (const auto& waveform : specimen.waveforms) check_waveform(specimen, waveform);
            return "pure functions of time, with rising corners";
        });
    }

    bool check_kernels(const char* name, void (KernelChecks::*check)() const, const std::string& finding) {
        return exam_.check(name, [&] {
            for (const KernelChecks& kernel : kernels_) (kernel.*check)();
            return finding;
        });
    }

    Examination& exam_;
    Statistics statistics_;
    Context context_;
    FlatCircuit circuit_;
    ValueStore store_;
    std::deque<std::vector<stampede_value>> values_;
    std::optional<HostedPlugin> device_;
    std::deque<Specimen> specimens_;
    std::deque<KernelChecks> kernels_;
};

} // namespace

void examine_device(Examination& exam) {
    DeviceExamination(exam).run();
}

} // namespace stampede::core
