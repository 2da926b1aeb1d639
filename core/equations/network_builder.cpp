// The core's side of stampede_builder.
#include "equations/artefacts.hpp"

#include "equations/guard_roles.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

namespace stampede::core {
namespace {

constexpr double zero_celsius = 273.15;

/// The devices whose current is saved, or may be read by another device.
std::unordered_set<std::string> wanted_currents(const FlatCircuit& circuit, const BuildSettings& settings) {
    std::unordered_set<std::string> wanted(settings.currents.begin(), settings.currents.end());
    for (const auto& saved : circuit.saved)
        if (saved.name.starts_with("i(")) wanted.insert(saved.name.substr(2, saved.name.size() - 3));
    const auto scan = [&](const stampede_parameter& parameter, const stampede_value& value) {
        if (value.given == 0) return;
        if (parameter.type == STAMPEDE_DEVICES) wanted.insert(value.names, value.names + value.count);
        if (parameter.type == STAMPEDE_EXPRESSION)
            for (const auto& term : std::span(value.expression->terms, value.expression->term_count))
                if (term.operation == STAMPEDE_OP_CURRENT) wanted.insert(term.name);
    };
    for (const auto& model : circuit.models)
        for (std::size_t k = 0; k < model.values.size(); ++k)
            scan(model.plugin->parameters()[k], model.values[k]);
    for (const auto& device : circuit.devices)
        for (const auto& setting : circuit.settings_of(device))
            scan(circuit.models[device.model].plugin->parameters()[setting.parameter], setting.value);
    return wanted;
}

/// Looks items up by name, indexing them when first asked.
template <class Item>
class NameIndex {
public:
    NameIndex(const std::vector<Item>& items, const char* what) : items_(items), what_(what) {}

    std::uint32_t require(std::string_view name, const FlatDevice& asker) {
        if (positions_.empty())
            for (std::uint32_t k = 0; k < items_.size(); ++k) positions_.emplace(items_[k].name, k);
        if (const auto found = positions_.find(name); found != positions_.end()) return found->second;
        std::vector<std::string> known;
        for (const auto& item : items_) known.push_back(item.name);
        throw InputError(asker.where, fmt::format("{}: there is no {} '{}'{}", asker.name, what_, name,
                                                  suggestion(name, known)));
    }

private:
    const std::vector<Item>& items_;
    const char* what_;
    std::unordered_map<std::string_view, std::uint32_t> positions_;
};

class NetworkBuilder : private stampede_builder {
public:
    NetworkBuilder(const FlatCircuit& circuit, Context& context, const BuildSettings& settings)
        : stampede_builder{}, circuit_(circuit), context_(context), settings_(settings),
          wanted_(wanted_currents(circuit, settings)), nodes_(circuit.nodes, "node"),
          devices_(circuit.devices, "device") {
        size = sizeof(stampede_builder);
        temperature = context.options.temp + zero_celsius;
        nominal_temperature = context.options.tnom + zero_celsius;
        transient_step = settings.transient_step;
        transient_stop = settings.transient_stop;
        offer_lookups();
        offer_terms();
    }

    Network build() && {
        network_.circuit = &circuit_;
        network_.unknowns.resize(circuit_.nodes.size());
        std::vector<HostedPlugin*> hosts;
        std::vector<std::vector<stampede_value>> model_values;
        for (const auto& model : circuit_.models) {
            hosts.push_back(&host_of(model.plugin));
            model_values.push_back(model.values);
        }
        for (; device_ < circuit_.devices.size(); ++device_)
            build_device(*hosts[device().model], model_values[device().model]);
        for (const Network::LinearTerm& term : settings_.added) {
            if (std::max(term.row, term.column) >= std::ssize(network_.unknowns))
                throw InputError("a term was added for an unknown that does not exist");
            network_.linear.push_back(term);
        }
        return std::move(network_);
    }

private:
    static NetworkBuilder& of(stampede_builder* abi) { return *static_cast<NetworkBuilder*>(abi); }
    [[nodiscard]] const FlatDevice& device() const { return circuit_.devices[device_]; }

    /// Calls a member for the plugin. A failure is kept for the end of its build.
    template <auto Member, class Result, class... Arguments>
    static Result call(stampede_builder* abi, Arguments... arguments) {
        if constexpr (std::is_void_v<Result>) {
            of(abi).context_.guarded([&] { (of(abi).*Member)(arguments...); });
        } else {
            Result result = STAMPEDE_GROUND;
            of(abi).context_.guarded([&] { result = (of(abi).*Member)(arguments...); });
            return result;
        }
    }

    void offer_lookups() {
        add_unknown = call<&NetworkBuilder::new_unknown>;
        current_of = call<&NetworkBuilder::find_current>;
        node = call<&NetworkBuilder::find_node>;
        parameter_of = call<&NetworkBuilder::find_value>;
        extension = [](stampede_builder*, const char*) -> const void* { return nullptr; };
    }

    void offer_terms() {
        add_linear = call<&NetworkBuilder::take_linear>;
        add_source = call<&NetworkBuilder::take_source>;
        add_element = call<&NetworkBuilder::take_element>;
        add_branch = call<&NetworkBuilder::take_branch>;
        add_noise = call<&NetworkBuilder::take_noise>;
        set_initial = call<&NetworkBuilder::take_initial>;
        set_delay = call<&NetworkBuilder::take_delay>;
        keep = call<&NetworkBuilder::take_object>;
    }

    HostedPlugin& host_of(const PluginPtr& plugin) {
        for (const auto& hosted : network_.plugins)
            if (&hosted->plugin() == plugin.get()) return *hosted;
        return *network_.plugins.emplace_back(
            std::make_unique<HostedPlugin>(context_, plugin, nullptr, Location{}));
    }

    void build_device(HostedPlugin& hosted, std::vector<stampede_value>& model_values) {
        const auto& table = hosted.table<stampede_device>();
        const auto connected = circuit_.terminals_of(device());
        terminals_.assign(connected.begin(), connected.end());
        if (!wanted_.empty() && (table.flags & STAMPEDE_HAS_CURRENT) == 0 && wanted_.contains(device().name))
            insert_ammeter();

        for (const auto& setting : circuit_.settings_of(device()))
            model_values[setting.parameter] = setting.value;
        terminals = terminals_.data();
        terminal_count = static_cast<std::uint32_t>(terminals_.size());
        instance = device().name.c_str();
        values = model_values.data();
        hosted.speak_for(device().name, device().where);
        const std::size_t terms = network_.linear.size(), branches = network_.branches.size();
        if (!hosted.check(table.build(hosted.self(), this))) refuse("could not be built");
        if (network_.linear.size() > terms && network_.branches.size() == branches)
            network_.branchless.push_back(device_);
        for (const auto& setting : circuit_.settings_of(device()))
            model_values[setting.parameter] = circuit_.models[device().model].values[setting.parameter];
    }

    void insert_ammeter() {
        if (terminals_.empty()) refuse("has no terminal, so it has no current to read");
        const std::int32_t outer = terminals_[0], inner = new_unknown("ammeter", STAMPEDE_VOLTAGE);
        const std::int32_t current = current_of_device(device_);
        for (const auto& [end, sign] : {std::pair(outer, 1.0), std::pair(inner, -1.0)}) {
            take_linear(end, current, sign, 0);
            take_linear(current, end, sign, 0);
        }
        network_.branches.push_back({{STAMPEDE_VOLTAGE_SOURCE, outer, inner, current}, device_});
        terminals_[0] = inner;
    }

    [[noreturn]] void refuse(std::string_view fault) const {
        throw InputError(device().where, fmt::format("{} ({}) {}", device().name,
                                                     circuit_.models[device().model].plugin->name(), fault));
    }
    void check_unknown(std::int32_t unknown) const {
        if (unknown < STAMPEDE_GROUND || unknown >= std::ssize(network_.unknowns))
            refuse("uses an unknown that does not exist");
    }

    std::int32_t new_unknown(const char* name, std::uint32_t nature) {
        if (nature > STAMPEDE_CURRENT) refuse("has an unknown that is neither a voltage nor a current");
        if (*name == '\0' && nature == STAMPEDE_CURRENT && !network_.currents.contains(device().name))
            return current_of_device(device_);
        auto& labels = network_.labels;
        const auto label =
            static_cast<std::uint32_t>(std::find(labels.begin() + 1, labels.end(), name) - labels.begin());
        if (label == labels.size()) labels.emplace_back(name);
        network_.unknowns.push_back({nature, static_cast<std::int32_t>(device_), label});
        return static_cast<std::int32_t>(network_.unknowns.size() - 1);
    }
    std::int32_t current_of_device(std::uint32_t owner) {
        const auto [at, is_new] = network_.currents.try_emplace(
            circuit_.devices[owner].name, static_cast<std::int32_t>(network_.unknowns.size()));
        if (is_new) network_.unknowns.push_back({STAMPEDE_CURRENT, static_cast<std::int32_t>(owner), 0});
        return at->second;
    }
    std::int32_t find_current(const char* name) {
        return current_of_device(device().name == name ? device_ : devices_.require(name, device()));
    }
    std::int32_t find_node(const char* name) {
        return std::string_view(name) == "0" ? STAMPEDE_GROUND
                                             : static_cast<std::int32_t>(nodes_.require(name, device()));
    }
    double find_value(const char* name, const char* parameter) {
        const FlatDevice& other = circuit_.devices[devices_.require(name, device())];
        const FlatModel& model = circuit_.models[other.model];
        const int found = find_parameter(model.plugin->parameters(), parameter);
        if (found < 0 || model.plugin->parameters()[found].type > STAMPEDE_FLAG)
            refuse(fmt::format("needs the number '{}' of {}, which is a {} and has none", parameter, name,
                               model.plugin->name()));
        double number = model.values[found].number;
        for (const auto& setting : circuit_.settings_of(other))
            if (setting.parameter == static_cast<std::uint32_t>(found)) number = setting.value.number;
        return number;
    }

    void take_linear(std::int32_t row, std::int32_t column, double g, double c) {
        check_unknown(row);
        check_unknown(column);
        if (!std::isfinite(g) || !std::isfinite(c))
            refuse("has values that give it an infinite or undefined term");
        if (row < 0 || column < 0 || (g == 0 && c == 0)) return;
        const double m = network_.multiplier(device_, row);
        network_.linear.push_back({row, column, m * g, m * c});
    }
    void take_source(const stampede_waveform* waveform, std::int32_t from, std::int32_t to) {
        check_unknown(from);
        check_unknown(to);
        network_.sources.push_back({*waveform, from, to, device_});
    }
    void take_element(const stampede_kernel* kernel, const std::int32_t* unknowns, const double* constants,
                      void* object) {
        if (kernel->size < smallest_kernel || kernel->stamp == nullptr)
            refuse("has a kernel that is too small or lacks stamp");
        const auto [at, is_new] =
            kernels_.try_emplace(kernel, static_cast<std::uint32_t>(network_.kernels.size()));
        if (is_new) network_.kernels.push_back(kernel);
        std::for_each_n(unknowns, kernel->unknown_count,
                        [&](std::int32_t unknown) { check_unknown(unknown); });
        network_.elements.push_back({at->second, device_, network_.element_unknowns.size(),
                                     keep_constants({constants, kernel->constant_count}), object});
        network_.element_unknowns.insert(network_.element_unknowns.end(), unknowns,
                                         unknowns + kernel->unknown_count);
    }
    /// Returns where they begin. Elements with equal constants share them.
    std::size_t keep_constants(std::span<const double> constants) {
        auto& kept = network_.element_constants;
        const std::string_view bytes(reinterpret_cast<const char*>(constants.data()), constants.size_bytes());
        const auto [at, is_new] =
            constants_by_hash_.try_emplace(std::hash<std::string_view>{}(bytes), kept.size());
        if (!is_new && at->second + constants.size() <= kept.size() &&
            bytes == std::string_view(reinterpret_cast<const char*>(kept.data() + at->second), bytes.size()))
            return at->second;
        kept.insert(kept.end(), constants.begin(), constants.end());
        return kept.size() - constants.size();
    }
    void take_branch(const stampede_branch* branch) {
        for (const std::int32_t unknown : {branch->from, branch->to, branch->current}) check_unknown(unknown);
        network_.branches.push_back({*branch, device_});
    }
    void take_noise(const stampede_noise* noise) {
        if (!settings_.noise) return;
        check_unknown(noise->from);
        check_unknown(noise->to);
        auto& kept = network_.noises.emplace_back(Network::Noise{*noise, device_});
        kept.white *= device().multiplier;
        kept.flicker *= device().multiplier;
    }
    void take_initial(std::int32_t from, std::int32_t to, double value, double capacitance) {
        check_unknown(from);
        check_unknown(to);
        network_.initials.push_back({from, to, value, capacitance * device().multiplier});
    }
    void take_delay(double delay) {
        if (!(delay > 0)) refuse("needs a delay above 0");
        network_.delay = std::min(network_.delay, delay);
    }
    void take_object(void* object, void (*release)(void*)) { network_.objects.emplace_back(object, release); }

    const FlatCircuit& circuit_;
    Context& context_;
    const BuildSettings& settings_;
    std::unordered_set<std::string> wanted_;
    NameIndex<FlatNode> nodes_;
    NameIndex<FlatDevice> devices_;
    std::unordered_map<const stampede_kernel*, std::uint32_t> kernels_;
    std::unordered_map<std::size_t, std::size_t> constants_by_hash_;
    Network network_;
    std::uint32_t device_ = 0;
    std::vector<std::int32_t> terminals_;
};

} // namespace

Network build_network(const FlatCircuit& circuit, Context& context, const BuildSettings& settings) {
    Network network = NetworkBuilder(circuit, context, settings).build();
    if (settings.transient_stop > 0) mirror_artefacts(network);
    return network;
}

} // namespace stampede::core
