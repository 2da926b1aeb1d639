#include "library/swept_circuit.hpp"

#include <fmt/format.h>

#include <utility>

namespace stampede::core {

SweptCircuit::SweptCircuit(Simulator& simulator, std::span<const char* const> names, Context& analysis,
                           const Location& where)
    : stampede_sweep{}, simulator_(simulator), analysis_(analysis), where_(where),
      own_overrides_(simulator.overrides()) {
    if (names.empty()) throw InputError(where, "a sweep needs something to vary");
    for (const char* name : names) varied_.push_back({lower(name)});
    take_circuit();
    if (live_->has_point) live_->restart();
    live_->context.alarmed.clear();
    find_sources();
    const Network& network = live_->built().network;
    for (const Varied& varied : varied_) {
        quantities_.push_back(STAMPEDE_OTHER);
        if (!varied.source) continue;
        const Network::Source& source = network.sources[*varied.source];
        const bool is_in_node = network.unknowns[std::max(source.from, source.to)].nature == STAMPEDE_VOLTAGE;
        quantities_.back() = is_in_node ? STAMPEDE_CURRENT : STAMPEDE_VOLTAGE;
    }
    first_signals_ = live_->signals();
    columns_ = first_signals_.columns();
    reads_numbers_ = std::ranges::count(first_signals_.outputs, Output::Kind::parameter, &Output::kind) > 0;

    size = sizeof(stampede_sweep);
    column_count = static_cast<std::uint32_t>(columns_.size());
    columns = columns_.data();
    quantities = quantities_.data();
    solve = [](stampede_sweep* abi, const double* values, std::uint32_t way) {
        return self(abi).analysis_.guarded([&] { return self(abi).solve_at(values, way); });
    };
    read = [](stampede_sweep* abi, double* row) {
        return self(abi).analysis_.guarded([&] { self(abi).read_row(row); });
    };
    release = [](stampede_sweep* abi) { delete &self(abi); };
}

// The last point of a sweep is no guide to which of several the circuit has at its own values.
SweptCircuit::~SweptCircuit() {
    if (live_) live_->doubt = nullptr;
    for (const Varied& varied : varied_)
        if (live_ && varied.source) simulator_.touch(live_->built().network.sources[*varied.source].device);
    if (reads_numbers_ || std::ranges::any_of(varied_, [](const Varied& varied) { return !varied.source; }))
        simulator_.alter(std::move(own_overrides_));
    live_.reset();
    simulator_.restart();
}

void SweptCircuit::take_circuit() {
    live_.reset();
    live_ = simulator_.steady();
    live_->doubt = [this](const std::string& doubt) {
        if (!std::exchange(doubted_, true))
            analysis_.reporter(Severity::warning, doubt + " (first " + place() + ")");
    };
}

void SweptCircuit::find_sources() {
    const Network& network = live_->built().network;
    for (Varied& varied : varied_) {
        const auto found = std::ranges::find_if(network.sources, [&](const Network::Source& source) {
            return std::max(source.from, source.to) >= 0 &&
                   network.circuit->devices[source.device].name == varied.name;
        });
        varied.source = found != network.sources.end()
                            ? std::optional<std::size_t>(found - network.sources.begin())
                            : std::nullopt;
    }
}

void SweptCircuit::move_to(const double* values) {
    bool is_altered = false;
    // What the circuit has to say for itself has been said at its own values.
    const Reporter reporter = std::exchange(simulator_.reporter, ignore_message);
    const auto restore = [&](void* /*unused*/) { simulator_.reporter = reporter; };
    const std::unique_ptr<void, decltype(restore)> restorer(this, restore);
    try {
        for (Varied& varied : varied_) {
            const double value = *values++;
            if (std::exchange(varied.value, value) == value || (varied.source && !reads_numbers_)) continue;
            simulator_.set(varied.name, value);
            is_altered = true;
        }
        if (is_altered) take_circuit();
    } catch (const InputError& error) {
        throw InputError(where_, fmt::format("in this sweep: {}", error.what()));
    }
    if (is_altered &&
        std::ranges::any_of(varied_, [](const Varied& varied) { return varied.source.has_value(); }))
        find_sources();
    if (live_->signals().probes.size() != first_signals_.probes.size() ||
        live_->signals().outputs.size() != first_signals_.outputs.size())
        throw InputError(where_, "the sweep changes which signals the circuit has");
    for (const Varied& varied : varied_)
        if (varied.source) live_->built().network.sources[*varied.source].waveform.dc = varied.value;
    live_->built().equations.set_drive({});
}

bool SweptCircuit::solve_at(const double* values, std::uint32_t way) {
    move_to(values);
    if (way != STAMPEDE_SEARCH)
        return live_->has_point && (way == STAMPEDE_FOLLOW ? live_->point().follow() : live_->point().jump());
    try {
        live_->point().find();
    } catch (const SimulationError& error) {
        throw SimulationError(place() + ": " + error.what());
    }
    return live_->has_point = true;
}

void SweptCircuit::read_row(double* row) {
    BuiltCircuit& built = live_->built();
    if (live_->point().has_alarms()) live_->point().check_alarms(place(), analysis_);
    for (const Probe& probe : live_->signals().probes) *row++ = probe.of(built.x);
    DeviceOutputs devices(built.equations);
    devices.move_to(0, built.x);
    for (const Output& output : live_->signals().outputs) *row++ = devices.of(output);
}

std::string SweptCircuit::place() const {
    return fmt::format("at {} = {:g}", varied_[0].name, varied_[0].value);
}

} // namespace stampede::core
