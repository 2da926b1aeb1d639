#include "library/simulator.hpp"

#include "library/live_circuit.hpp"
#include "library/watched_sink.hpp"

#include <fmt/format.h>

#include <utility>

namespace stampede::core {
namespace {

/// A misspelt plugin is refused before any analysis writes results, and also if none would use it.
void check_choices(const Options& options, Catalogue& catalogue) {
    for (const Choosable& choosable : choosables)
        if (const Choice& made = options.*choosable.choice) {
            ValueStore store;
            bind_settings(catalogue.require(choosable.kind, made.name, made.where)->parameters(), made,
                          store);
        }
}

bool is_runnable(const FlatAnalysis& card) {
    return card.plugin->descriptor->table != nullptr;
}

} // namespace

Options options_for(const FlatAnalysis& analysis, Options options, const Overrides& overrides) {
    const auto parameters = analysis.plugin->parameters();
    for (std::size_t k = 0; k < parameters.size(); ++k)
        if ((parameters[k].flags & STAMPEDE_CHOOSES) != 0 && parameters[k].type == STAMPEDE_TEXT &&
            analysis.values[k].given != 0 && std::ranges::none_of(overrides.options, [&](const auto& set) {
                return set.first == parameters[k].name;
            }))
            set_option(options, parameters[k].name, analysis.values[k].text, analysis.where);
    return options;
}

void put_override(std::vector<std::pair<std::string, std::string>>& overrides, const std::string& key,
                  std::string value) {
    std::erase_if(overrides, [&](const auto& earlier) { return earlier.first == key; });
    overrides.emplace_back(key, std::move(value));
}

Simulator::Simulator(std::shared_ptr<const Description> read, Overrides given, Catalogue& plugins,
                     Reporter report)
    : description(std::move(read)), catalogue(plugins), reporter(std::move(report)),
      overrides_(std::move(given)) {}

Simulator::~Simulator() = default;

void Simulator::alter(Overrides overrides) {
    overrides_ = std::move(overrides);
    is_stale_ = true;
}

void Simulator::set(const std::string& key, double value) {
    std::optional<Site> site;
    if (key != "temp" && !is_stale_ && std::isfinite(value)) {
        auto known = sites_.find(key);
        if (known == sites_.end()) known = sites_.emplace(key, site_of(key, *description, *flat_)).first;
        site = known->second;
    }
    if (site) {
        FlatDevice& device = flat_->devices[site->device];
        check_number(flat_->plugin_of(device).parameters()[site->parameter], value, device.name, {});
        flat_->set_value(device, site->parameter, {1, 0, {value * site->scale}});
        touch(site->device);
    }
    put_override(key == "temp" ? overrides_.options : overrides_.parameters, key, fmt::format("{}", value));
    is_stale_ = !site;
}

void Simulator::provide(std::span<const std::string> signals, const Location& where) {
    for (const std::string& signal : signals) {
        const auto lists = [&](const auto& list) {
            return std::ranges::count(list, signal, &SavedSignal::name) > 0;
        };
        const bool is_node = signal.starts_with("v(") && signal.find('#') == signal.npos;
        if (lists(watched_) || (flat_->saved.empty() ? is_node : lists(flat_->saved))) continue;
        watched_.push_back({signal, where});
        is_stale_ = true;
    }
}

/// It does not say again what it said the last time.
FlatCircuit Simulator::flatten_anew() {
    Overrides all = overrides_;
    all.signals.insert(all.signals.end(), watched_.begin(), watched_.end());
    std::set<std::string> said;
    FlatCircuit fresh = flatten(description, all, catalogue, [&](Severity severity, const std::string& text) {
        if (said.insert(text).second && !said_.contains(text)) reporter(severity, text);
    });
    said_.swap(said);
    if (amend) amend(fresh);
    check_choices(fresh.options, catalogue);
    return fresh;
}

std::shared_ptr<const FlatCircuit> Simulator::circuit() {
    if (!is_stale_) return flat_;
    FlatCircuit fresh = flatten_anew();
    if (const auto changed = flat_ ? flat_->take_numbers(fresh) : std::nullopt) {
        touched_.insert(changed->begin(), changed->end());
    } else {
        flat_ = std::make_shared<FlatCircuit>(std::move(fresh));
        sites_.clear();
    }
    is_stale_ = false;
    return flat_;
}

std::shared_ptr<LiveCircuit> Simulator::steady() {
    circuit();
    // Should a device refuse its new values, no half-altered circuit is left behind.
    std::shared_ptr<LiveCircuit> live = std::move(steady_);
    const std::set<std::uint32_t> touched = std::exchange(touched_, {});
    const bool afresh = std::exchange(restarts_, false);
    if (live && live.use_count() == 1 && live->flat == flat_ &&
        (touched.empty() || live->renew({touched.begin(), touched.end()}))) {
        if (afresh) live->restart();
        return steady_ = std::move(live);
    }
    if (afresh) live.reset();
    const auto report = [this](Severity severity, const std::string& text) { reporter(severity, text); };
    steady_ = std::make_shared<LiveCircuit>(flat_, catalogue, report, statistics, threads);
    if (live) steady_->take_point(*live);
    return steady_;
}

void Simulator::lend_point(LiveCircuit& other) const {
    if (steady_ && !restarts_) other.take_point(*steady_);
}

void Simulator::restart() {
    restarts_ = true;
    if (steady_.use_count() == 1) steady_->built().equations.factors.release();
}

void Simulator::keep_going(std::string_view analysis, double share) const {
    if (progress) progress(analysis, share);
    if (interrupted != nullptr && *interrupted) throw SimulationError("interrupted");
}

void Simulator::run(Sink& sink) {
    measurements.clear();
    run_cards(std::vector(circuit()->analyses), nullptr, sink);
}

void Simulator::run(FlatAnalysis analysis, Sink& sink) {
    measurements.clear();
    const bool watches = HostedAnalysis::watches(*analysis.plugin);
    std::vector<FlatAnalysis> cards;
    for (const FlatAnalysis& card : circuit()->analyses)
        if (HostedAnalysis::watches(*card.plugin) != watches) cards.push_back(card);
    const auto own = cards.insert(watches ? cards.end() : cards.begin(), std::move(analysis));
    run_cards(cards, &*own, sink);
}

void Simulator::run_cards(const std::vector<FlatAnalysis>& cards, const FlatAnalysis* only, Sink& sink) {
    std::vector<std::unique_ptr<HostedAnalysis>> watchers;
    for (std::size_t k = 0; k < cards.size(); ++k) {
        if (!HostedAnalysis::watches(*cards[k].plugin)) {
            check_choices(options_for(cards[k], {}, overrides_), catalogue);
            continue;
        }
        auto watcher = std::make_unique<HostedAnalysis>(*this, cards, k);
        if (only != nullptr && only != &cards[k] && !watcher->watched() &&
            (watcher->has_watches() || watchers.empty()))
            continue;
        provide(watcher->watched_signals(), cards[k].where);
        watchers.push_back(std::move(watcher));
    }
    for (std::size_t k = 0; k < cards.size(); ++k) {
        if (!is_runnable(cards[k]) || HostedAnalysis::watches(*cards[k].plugin)) continue;
        std::vector<HostedAnalysis*> its_watchers;
        for (const auto& watcher : watchers)
            if (watcher->watched() == k) its_watchers.push_back(watcher.get());
        if (only != nullptr && only != &cards[k] && its_watchers.empty()) continue;
        WatchedSink watched(sink, its_watchers);
        HostedAnalysis(*this, cards, k).run(its_watchers.empty() ? sink : watched);
    }
    for (const auto& watcher : watchers) {
        try {
            watcher->run(sink);
        } catch (const InputError&) {
            // A figure that is made of others' may need one of an analysis that has not been run.
            if (only == nullptr || watcher->has_watches() || only == &watcher->card()) throw;
        }
    }
}

} // namespace stampede::core
