#include "library/live_circuit.hpp"

#include <utility>

namespace stampede::core {

LiveCircuit::LiveCircuit(std::shared_ptr<const FlatCircuit> circuit, Catalogue& catalogue, Reporter reporter,
                         Statistics& statistics, unsigned threads, const BuildSettings& settings)
    : flat(std::move(circuit)), context(catalogue, flat->options, std::move(reporter), statistics, threads),
      built_(std::make_unique<BuiltCircuit>(*flat, context, settings)) {
    prepare_solving();
}

void LiveCircuit::prepare_solving() {
    point_.emplace(*built_, [this](const std::string& text) {
        if (doubt) std::exchange(doubt, nullptr)(text);
    });
}

const Signals& LiveCircuit::signals() {
    if (!signals_) signals_ = saved_signals(built_->network);
    return *signals_;
}

bool LiveCircuit::renew(std::vector<std::uint32_t> devices) {
    if (built_->topology.is_mended) return false;
    context.options = flat->options;
    const auto& readers = built_->network.readers;
    for (std::size_t k = 0, changed = devices.size(); k < changed; ++k)
        for (auto at = readers.lower_bound({devices[k], 0}); at != readers.end() && at->first == devices[k];
             ++at)
            devices.push_back(at->second);
    if (!renewer_) renewer_.emplace(built_->network, context);
    Alteration alteration;
    for (const std::uint32_t device : devices)
        if (!renewer_->renew(device, alteration)) return false;
    built_->wiring.alter(alteration);
    built_->equations.assembly.alter(alteration, built_->wiring);
    built_->equations.set_drive({});
    return true;
}

// What is new starts at 0, unless it lies behind an ammeter.
void LiveCircuit::take_point(const LiveCircuit& before) {
    if (!before.has_point) return;
    const Network &network = built_->network, &old_network = before.built_->network;
    std::unordered_map<std::string, double> values;
    for (std::size_t k = 0; k < old_network.unknowns.size(); ++k)
        values[old_network.name(k)] = before.built_->x[k];
    std::vector<double> x(network.unknowns.size());
    for (std::size_t k = 0; k < x.size(); ++k) x[k] = values[network.name(k)];
    for (const auto& [outer, inner] : network.twins) x[inner] = outer >= 0 ? x[outer] : 0;

    auto& batches = built_->equations.assembly.batches;
    const auto& old_batches = before.built_->equations.assembly.batches;
    for (std::size_t k = 0; k < batches.size() && batches.size() == old_batches.size(); ++k)
        if (batches[k].modes.size() == old_batches[k].modes.size()) batches[k].modes = old_batches[k].modes;
    point_->start_from(x);
    has_point = true;
}

void LiveCircuit::restart() {
    point_.reset();
    renewer_.reset();
    auto fresh =
        std::make_unique<BuiltCircuit>(std::move(built_->network), std::move(built_->topology), context);
    built_.swap(fresh);
    prepare_solving();
    has_point = false;
}

// A .nodeset picks one of several points, and an open group's charge would remember the path that led to it.
void LiveCircuit::solve() {
    const bool is_used = std::exchange(has_point, false);
    if (is_used && flat->nodesets.empty() && built_->topology.open_groups.empty() && point_->follow()) {
        point_->check_alarms("at the operating point", context);
    } else {
        if (is_used) restart();
        point_->find();
    }
    has_point = true;
}

} // namespace stampede::core
