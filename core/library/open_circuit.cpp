#include "library/open_circuit.hpp"

#include "library/lone_element.hpp"
#include "solve/near_singularity.hpp"

#include <fmt/format.h>

#include <numbers>

namespace stampede::core {
namespace {

BuildSettings settings_for(const stampede_opening& opening, const Location& where) {
    BuildSettings settings;
    for (const char* signal : std::span(opening.signals, opening.signal_count))
        settings.signals.push_back({lower(signal), where});
    for (const std::int32_t row : {opening.from, opening.to})
        for (const std::int32_t column : {opening.from, opening.to})
            if (opening.conductance != 0 && opening.from != opening.to && row >= 0 && column >= 0)
                settings.added.push_back(
                    {row, column, row == column ? opening.conductance : -opening.conductance, 0});
    return settings;
}

/// The network's unknown for a position among an element's own, or for ground.
std::int32_t outer(std::span<const std::int32_t> own, std::int32_t position) {
    return position < 0 ? STAMPEDE_GROUND : own[position];
}

} // namespace

OpenCircuit::OpenCircuit(Simulator& simulator, const std::shared_ptr<const FlatCircuit>& circuit,
                         const stampede_opening& opening, const Setting& setting)
    : stampede_circuit{}, analysis_(setting.analysis), live_(solved(simulator, circuit, opening, setting)) {
    point_.linearise();
    choose_signals(opening, setting.where);
    find_delays();
    fill_table();
}

std::shared_ptr<LiveCircuit> OpenCircuit::solved(Simulator& simulator,
                                                 const std::shared_ptr<const FlatCircuit>& circuit,
                                                 const stampede_opening& opening, const Setting& setting) {
    const bool is_plain = opening.signals == nullptr && opening.conductance == 0 && opening.guess == nullptr;
    auto live = setting.is_first && is_plain
                    ? simulator.steady()
                    : std::make_shared<LiveCircuit>(circuit, analysis_.catalogue,
                                                    setting.is_first ? analysis_.reporter : ignore_message,
                                                    setting.is_first ? analysis_.statistics : own_statistics_,
                                                    setting.is_first ? analysis_.threads : 1,
                                                    settings_for(opening, setting.where));
    // A misspelt signal is refused before the search.
    for (const char* name : std::span(opening.signals, opening.signal_count))
        find_probe(live->built().network, name, setting.where);
    live->context.alarmed.clear();
    live->doubt = [&context = live->context](const std::string& doubt) {
        context.reporter(Severity::warning, doubt);
    };
    if (opening.guess == nullptr && !(setting.is_first && is_plain)) simulator.lend_point(*live);
    if (opening.guess != nullptr) live->point().start_from({opening.guess, live->built().x.size()});
    try {
        if (opening.guess == nullptr || !live->point().follow()) live->solve();
    } catch (const std::runtime_error&) {
        if (setting.is_first && is_plain) simulator.restart();
        throw;
    }
    doubted_ = !live->doubt;
    return live;
}

OpenCircuit::~OpenCircuit() {
    // A failure that the plugin has met here is on its way to the analysis's context.
    analysis_.guarded([&] { context_.check(STAMPEDE_OK); });
    analysis_.statistics.newton_iterations += own_statistics_.newton_iterations;
    analysis_.statistics.device_evaluations += own_statistics_.device_evaluations;
    analysis_.statistics.factorizations += own_statistics_.factorizations;
}

template <auto Member>
auto OpenCircuit::listed(stampede_circuit* abi, std::uint32_t* count) {
    decltype((self(abi).*Member)().data()) first = nullptr;
    *count = 0;
    self(abi).analysis_.guarded([&] {
        const auto& items = (self(abi).*Member)();
        first = items.data();
        *count = static_cast<std::uint32_t>(items.size());
    });
    return first;
}

void OpenCircuit::fill_table() {
    size = sizeof(stampede_circuit);
    component_count = static_cast<std::uint32_t>(network_.circuit->devices.size());
    signal_count = static_cast<std::uint32_t>(signals_.size());
    signals = signals_.data();
    system = built_.system.abi();
    x = built_.x.data();
    component = [](stampede_circuit* abi, std::uint32_t device) {
        stampede_component result{};
        self(abi).analysis_.guarded([&] { result = self(abi).describe(device); });
        return result;
    };
    sources = listed<&OpenCircuit::list_sources>;
    noise_sources = listed<&OpenCircuit::list_noise>;
    branches = listed<&OpenCircuit::list_branches>;
    factor_dc = [](stampede_circuit* abi, std::uint32_t slot) {
        return self(abi).analysis_.guarded([&] { return self(abi).factor_steady(slot); });
    };
    factor_at = [](stampede_circuit* abi, std::uint32_t slot, double omega) {
        return self(abi).analysis_.guarded([&] { return self(abi).factor_harmonic(slot, omega); });
    };
    share = [](stampede_circuit* abi, std::uint32_t device, const stampede_value* values,
               stampede_share* out) {
        return self(abi).analysis_.guarded([&] { return self(abi).find_share(device, values, out); });
    };
    release = [](stampede_circuit* abi) { delete &self(abi); };
    extension = [](stampede_circuit*, const char*) -> const void* { return nullptr; };
    output_count = static_cast<std::uint32_t>(outputs_.size());
    outputs = outputs_.data();
    output_values = output_values_.data();
    read_outputs = [](stampede_circuit* abi, std::uint32_t device, double* values) {
        return self(abi).analysis_.guarded([&] { return self(abi).read_declared(device, values); });
    };
}

void OpenCircuit::choose_signals(const stampede_opening& opening, const Location& where) {
    for (const char* name : std::span(opening.signals, opening.signal_count))
        asked_probes_.push_back(find_probe(network_, name, where));
    for (const Probe& probe : opening.signals == nullptr ? live_->signals().probes : asked_probes_)
        signals_.push_back({{probe.name.c_str(), probe.quantity}, probe.plus, probe.minus});
    devices_.move_to(0, built_.x);
    if (opening.signals != nullptr) return;
    for (const Output& output : live_->signals().outputs) {
        outputs_.push_back({output.column.name.c_str(), output.column.quantity});
        output_values_.push_back(devices_.of(output));
    }
}

stampede_component OpenCircuit::describe(std::uint32_t device) {
    const FlatCircuit& circuit = *network_.circuit;
    const FlatDevice& flat = circuit.devices.at(device);
    circuit.gather_values(flat, values_);
    return {flat.name.c_str(), circuit.plugin_of(flat).descriptor, values_.data(),
            network_.terminals_of(device).data(), flat.terminal_count};
}

bool OpenCircuit::read_declared(std::uint32_t device, double* values) {
    if (!network_.with_outputs.contains(device)) return false;
    std::ranges::copy(devices_.declared(device), values);
    return true;
}

Shares& OpenCircuit::shares() {
    return shares_ ? *shares_ : shares_.emplace(built_.network, built_.equations);
}

bool OpenCircuit::find_share(std::uint32_t device, const stampede_value* values, stampede_share* out) {
    if (device >= component_count)
        throw SimulationError("an analysis asked for a component that does not exist");
    const auto found = shares().of(device, values);
    if (found) *out = *found;
    return found.has_value();
}

const std::vector<stampede_source>& OpenCircuit::list_sources() {
    if (!sources_.empty()) return sources_;
    for (const auto& [waveform, from, to, device] : network_.sources) {
        if (from < 0 && to < 0) continue;
        sources_.push_back({device, from, to, network_.multiplier(device, std::max(from, to)),
                            waveform.ac_real, waveform.ac_imaginary});
    }
    return sources_;
}

const std::vector<stampede_noise_source>& OpenCircuit::list_noise() {
    if (!noise_.empty()) return noise_;
    for (std::uint32_t device = 0; device < component_count; ++device)
        for (const Network::Noise& constant : shares().noise_of(device)) noise_.push_back({device, constant});
    for (std::uint32_t k = 0; k < network_.elements.size(); ++k) {
        const Network::Element& element = network_.elements[k];
        const stampede_kernel& kernel = *network_.kernels[element.kernel];
        if (kernel.noise == nullptr) continue;
        const auto own = network_.unknowns_of(element);
        std::vector<double> values;
        for (const std::int32_t unknown : own) values.push_back(unknown < 0 ? 0 : built_.x[unknown]);
        std::vector<stampede_noise> made(kernel.noise_count);
        kernel.noise(&kernel, network_.constants_of(element), element.object, values.data(),
                     built_.equations.modes_of(k).data(), made.data());
        const double m = network_.circuit->devices[element.device].multiplier;
        for (const auto& [name, from, to, white, flicker, exponent] : made)
            noise_.push_back(
                {element.device, {name, outer(own, from), outer(own, to), m * white, m * flicker, exponent}});
    }
    return noise_;
}

const std::vector<stampede_branch>& OpenCircuit::list_branches() {
    if (!branches_.empty()) return branches_;
    branches_.assign(network_.branches.begin(), network_.branches.end());
    for (const Network::Element& element : network_.elements) {
        const stampede_kernel& kernel = *network_.kernels[element.kernel];
        const auto own = network_.unknowns_of(element);
        for (const auto& [kind, from, to, current] : std::span(kernel.branches, kernel.branch_count))
            branches_.push_back({kind, outer(own, from), outer(own, to), outer(own, current)});
    }
    return branches_;
}

std::optional<std::size_t> OpenCircuit::place_of(const Network::Element& element,
                                                 stampede_entry entry) const {
    const auto own = network_.unknowns_of(element);
    if (own[entry.row] < 0 || own[entry.column] < 0) return std::nullopt;
    const auto& pattern = built_.equations.factors.pattern;
    const auto columns = pattern[own[entry.row]];
    const auto found =
        std::lower_bound(columns.begin(), columns.end(), static_cast<std::uint32_t>(own[entry.column]));
    return pattern.starts[own[entry.row]] + (found - columns.begin());
}

void OpenCircuit::find_delays() {
    for (std::uint32_t k = 0; k < network_.elements.size(); ++k) {
        const Network::Element& element = network_.elements[k];
        const stampede_kernel& kernel = *network_.kernels[element.kernel];
        if (kernel.admittance == nullptr) continue;
        LoneElement lone(network_, k, built_.equations, built_.equations.modes_of(k));
        context_.check(lone.stamp(STAMPEDE_LINEARISE));
        auto& steady = delays_.emplace_back(Delay{&element, {}}).steady;
        for (std::size_t e = 0; e < kernel.g_count; ++e)
            if (const auto place = place_of(element, kernel.g_entries[e]))
                steady.emplace_back(*place, Pair{lone.g(e), 0});
        for (std::size_t e = 0; e < kernel.c_count; ++e)
            if (const auto place = place_of(element, kernel.c_entries[e]))
                steady.emplace_back(*place, Pair{0, lone.c(e)});
    }
}

bool OpenCircuit::factor_steady(std::uint32_t slot) {
    Factorizations& factors = built_.equations.factors;
    const Pair* tangent = built_.equations.assembly.tangent.data();
    return factors.factor_custom(slot, false, [&](std::span<double> values) {
        for (std::uint32_t row = 0, k = 0; row < built_.x.size(); ++row)
            for (; k < factors.pattern.starts[row + 1]; ++k)
                values[k] = tangent[factors.places[k]].g +
                            point_.charge_weights()[row] * tangent[factors.places[k]].c;
    });
}

bool OpenCircuit::factor_harmonic(std::uint32_t slot, double omega) {
    Factorizations& factors = built_.equations.factors;
    const Pair* tangent = built_.equations.assembly.tangent.data();
    const bool factored = factors.factor_custom(slot, true, [&](std::span<double> parts) {
        const std::span values(reinterpret_cast<std::complex<double>*>(parts.data()), parts.size() / 2);
        for (std::uint32_t row = 0, k = 0; row < built_.x.size(); ++row) {
            const std::complex<double> s(omega == 0 ? point_.charge_weights()[row] : 0, omega);
            for (; k < factors.pattern.starts[row + 1]; ++k)
                values[k] = tangent[factors.places[k]].g + s * tangent[factors.places[k]].c;
        }
        for (const Delay& delay : delays_) add_delay(delay, omega, values);
    });
    if (factored && !doubted_)
        if (const auto doubt = find_near_singularity(built_.equations, slot, omega))
            warn_once(fmt::format("{} (first at {:g} Hz)", *doubt, omega / (2 * std::numbers::pi)));
    return factored;
}

void OpenCircuit::warn_once(const std::string& doubt) {
    if (!std::exchange(doubted_, true)) context_.reporter(Severity::warning, doubt);
}

void OpenCircuit::add_delay(const Delay& delay, double omega, std::span<std::complex<double>> values) const {
    for (const auto& [place, entry] : delay.steady) values[place] -= std::complex(entry.g, omega * entry.c);
    const Network::Element& element = *delay.element;
    const stampede_kernel& kernel = *network_.kernels[element.kernel];
    std::vector<std::complex<double>> entries(kernel.g_count);
    kernel.admittance(&kernel, network_.constants_of(element), element.object, omega,
                      reinterpret_cast<double*>(entries.data()));
    for (std::size_t e = 0; e < entries.size(); ++e)
        if (const auto place = place_of(element, kernel.g_entries[e]))
            values[*place] +=
                network_.multiplier(element.device, network_.unknowns_of(element)[kernel.g_entries[e].row]) *
                entries[e];
}

} // namespace stampede::core
