// The simulators of library.h.
#include "library/hosted_writer.hpp"
#include "library/live_circuit.hpp"
#include "library/simulator.hpp"
#include "library/stored_results.hpp"
#include "netlist/campaign_plan.hpp"
#include "netlist/signal_names.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cstring>

using namespace stampede::core;

struct stampede_simulator {
public:
    explicit stampede_simulator(const stampede_setup& setup)
        : setup_(setup), folders_(setup.plugin_folders, setup.plugin_folders + setup.plugin_folder_count) {}

    std::atomic<bool> cancelled = false;
    std::optional<stampede_event> last_error;

    /// Runs a function of the API.
    stampede_status guarded(const auto& body) noexcept {
        cancelled = false;
        try {
            body();
            return STAMPEDE_OK;
        } catch (const InputError& error) {
            return fail(STAMPEDE_REFUSED, error.what());
        } catch (const std::exception& error) {
            return fail(cancelled ? STAMPEDE_CANCELLED + 0 : STAMPEDE_FAILED, error.what());
        }
    }

    Simulator& simulator() {
        if (!simulator_) throw InputError("no circuit has been loaded");
        return *simulator_;
    }
    Catalogue& catalogue() { return catalogue_ ? *catalogue_ : *(catalogue_ = new_catalogue()); }

    /// The libraries that one circuit lists must not serve the next, so each has a catalogue of its own.
    void load(const char* path, const char* text) {
        auto plugins = new_catalogue();
        const bool trust = (setup_.flags & STAMPEDE_TRUST) != 0;
        auto loaded = std::make_unique<Simulator>(
            text != nullptr ? read_circuit_text(path, text, *plugins, trust, reporter())
                            : read_circuit(path, *plugins, trust, reporter()),
            Overrides(), *plugins, reporter());
        loaded->threads = std::max(setup_.threads, 1U);
        loaded->interrupted = &cancelled;
        loaded->progress = [this](std::string_view analysis, double share) {
            show_progress(analysis, share);
        };
        loaded->circuit();
        simulator_ = std::move(loaded);
        catalogue_ = std::move(plugins);
    }

    /// Keeps the change only if the circuit takes it.
    void alter(const auto& change) {
        Overrides before = simulator().overrides();
        try {
            change(before);
            simulator_->circuit();
        } catch (...) {
            simulator_->alter(std::move(before));
            throw;
        }
    }

    std::span<const stampede_descriptor* const> list_plugins(std::uint32_t kind) {
        listed_plugins_ = catalogue().all(kind);
        listed_.clear();
        for (const PluginPtr& plugin : listed_plugins_)
            if (plugin->descriptor->table != nullptr) listed_.push_back(plugin->descriptor);
        return listed_;
    }

    Reporter reporter() {
        return [this](Severity severity, const std::string& text) {
            const Place place = place_of(text);
            tell(event(severity == Severity::note ? STAMPEDE_NOTE : STAMPEDE_WARNING, text, place));
        };
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr auto progress_interval = std::chrono::milliseconds(50);

    std::unique_ptr<Catalogue> new_catalogue() {
        auto made = std::make_unique<Catalogue>(plugin_search_path(folders_), reporter());
        add_campaign_cards(*made);
        return made;
    }

    [[nodiscard]] stampede_event event(std::uint32_t kind, const std::string& text,
                                       const Place& place) const {
        return {sizeof(stampede_event), kind,       setup_.context, text.c_str(),
                place.file.c_str(),     place.line, place.column};
    }
    void tell(const stampede_event& news) {
        const std::lock_guard lock(listening_);
        if (setup_.listen != nullptr && setup_.listen(&news) == 0) cancelled = true;
    }
    void show_progress(std::string_view analysis, double share) {
        if (setup_.listen == nullptr || Clock::now() < next_progress_) return;
        next_progress_ = Clock::now() + progress_interval;
        const std::string name(analysis);
        const Place nowhere;
        stampede_event news = event(STAMPEDE_PROGRESS, name, nowhere);
        news.share = share;
        tell(news);
    }
    stampede_status fail(stampede_status status, const char* text) noexcept try {
        error_text_ = text;
        error_place_ = place_of(text);
        last_error = event(STAMPEDE_ERROR, error_text_, error_place_);
        return status;
    } catch (const std::bad_alloc&) {
        last_error = {sizeof(stampede_event), STAMPEDE_ERROR, setup_.context, "out of memory", ""};
        return STAMPEDE_FAILED;
    }

    stampede_setup setup_;
    std::vector<std::filesystem::path> folders_;
    std::unique_ptr<Catalogue> catalogue_;
    std::unique_ptr<Simulator> simulator_;
    std::mutex listening_;
    Clock::time_point next_progress_;
    std::string error_text_;
    Place error_place_;
    std::vector<PluginPtr> listed_plugins_;
    std::vector<const stampede_descriptor*> listed_;
};

namespace {

FlatAnalysis card_of(const char* name, const char* const* settings, Catalogue& catalogue) {
    Choice choice{lower(name)};
    for (; settings != nullptr && *settings != nullptr; settings += 2) {
        if (settings[1] == nullptr) throw InputError(fmt::format("'{}' of {} has no value", *settings, name));
        choice.settings.emplace_back(lower(settings[0]), lower(settings[1]));
    }
    const PluginPtr plugin = catalogue.require(STAMPEDE_ANALYSIS, choice.name, {});
    if (plugin->descriptor->table == nullptr)
        throw InputError(choice.name + " is no analysis by itself: write it in the circuit");
    const auto store = std::make_shared<ValueStore>();
    FlatAnalysis card{plugin, bind_settings(plugin->parameters(), choice, *store), {}, store};
    for (std::size_t k = 0; k < card.values.size(); ++k)
        if ((plugin->parameters()[k].flags & STAMPEDE_UNSUPPORTED) != 0 && card.values[k].given != 0)
            throw InputError(
                fmt::format("{} does not support '{}'", choice.name, plugin->parameters()[k].name));
    return card;
}

/// Keeps what the run has computed, even if it fails.
void record(Simulator& simulator, StoredPoint& point, const auto& run) {
    const auto seal = [&] {
        point.measurements = std::move(simulator.measurements);
        point.seal();
    };
    try {
        run(point.sink);
    } catch (const std::exception& error) {
        point.failure = error.what();
        seal();
        throw;
    }
    seal();
}

/// A point that fails does not keep the others from being run.
void run_points(Simulator& simulator, stampede_results& results) {
    const CampaignPlan plan(*simulator.circuit());
    plan.check_draws(*simulator.circuit());
    const Overrides common = simulator.overrides();
    const auto restore = [&](Simulator* altered) {
        altered->alter(common);
        altered->restart();
    };
    const std::unique_ptr<Simulator, decltype(restore)> restorer(&simulator, restore);
    std::vector<std::string> failures;
    for (std::uint32_t k = 0; k < plan.size(); ++k) {
        simulator.keep_going("points", static_cast<double>(k) / plan.size());
        auto& point = *results.points.emplace_back(
            new StoredPoint{plan.label(k), plan.coordinate_names(), plan.coordinates(k)});
        simulator.alter(plan.overrides(k, common));
        simulator.restart();
        try {
            record(simulator, point, [&](Sink& sink) { simulator.run(sink); });
        } catch (const std::runtime_error& error) {
            if (*simulator.interrupted) throw;
            failures.push_back(fmt::format("{} (at {})", error.what(), point.label));
        }
    }
    if (!failures.empty())
        throw SimulationError(
            fmt::format("{}; {} of {} points failed", failures[0], failures.size(), plan.size()));
}

stampede_status put(stampede_simulator* self, const auto& change) {
    return self->guarded([&] {
        self->alter([&](Overrides altered) {
            change(altered);
            self->simulator().alter(std::move(altered));
        });
    });
}

} // namespace

const char* stampede_version() {
    return STAMPEDE_VERSION;
}

stampede_simulator* stampede_create(const stampede_setup* setup) try {
    stampede_setup known{};
    if (setup != nullptr) std::memcpy(&known, setup, std::min<std::size_t>(setup->size, sizeof known));
    return new stampede_simulator(known);
} catch (const std::exception&) {
    return nullptr;
}

void stampede_destroy(stampede_simulator* self) {
    delete self;
}

const stampede_event* stampede_last_error(const stampede_simulator* self) {
    return self->last_error ? &*self->last_error : nullptr;
}

void stampede_cancel(stampede_simulator* self) {
    self->cancelled = true;
}

stampede_status stampede_load(stampede_simulator* self, const char* path, const char* text) {
    return self->guarded([&] { self->load(path, text); });
}

stampede_status stampede_list_plugins(stampede_simulator* self, uint32_t kind,
                                      const stampede_descriptor* const** plugins, uint32_t* count) {
    return self->guarded([&] {
        const auto listed = self->list_plugins(kind);
        *plugins = listed.data();
        *count = count_of(listed);
    });
}

stampede_status stampede_set(stampede_simulator* self, const char* key, double value) {
    return self->guarded([&] {
        if (!std::isfinite(value)) throw InputError(fmt::format("cannot set '{}' to {}", key, value));
        self->alter([&](const Overrides&) { self->simulator().set(lower(key), value); });
    });
}

stampede_status stampede_set_text(stampede_simulator* self, const char* key, const char* value) {
    if (const auto number = parse_number(value)) return stampede_set(self, key, *number);
    return put(self, [&](Overrides& all) {
        put_override(lower(key) == "temp" ? all.options : all.parameters, lower(key), value);
    });
}

stampede_status stampede_set_option(stampede_simulator* self, const char* key, const char* value) {
    return put(self, [&](Overrides& all) { put_override(all.options, lower(key), value); });
}

stampede_status stampede_save(stampede_simulator* self, const char* signal) {
    return self->guarded([&] {
        std::string written = lower(signal);
        std::erase(written, ' ');
        const std::string name = written == "alli" ? written : plain_signal(written);
        if (name.empty()) throw InputError(fmt::format("'{}' is no signal", signal));
        self->alter([&](Overrides all) {
            if (std::ranges::count(all.signals, name, &SavedSignal::name) > 0) return;
            all.signals.push_back({name, {}});
            self->simulator().alter(std::move(all));
            if (name.find('#') != name.npos) self->simulator().steady()->signals();
            needs_of(*self->simulator().circuit(), {});
        });
    });
}

stampede_status stampede_reset(stampede_simulator* self) {
    return self->guarded([&] {
        self->simulator().alter({});
        self->simulator().restart();
    });
}

stampede_status stampede_simulate(stampede_simulator* self, const char* analysis, const char* const* settings,
                                  stampede_results** out) {
    *out = nullptr;
    return self->guarded([&] {
        Simulator& simulator = self->simulator();
        stampede_results& results = *(*out = new stampede_results);
        if (analysis == nullptr && has_campaign(*simulator.description))
            return run_points(simulator, results);
        record(simulator, *results.points.emplace_back(new StoredPoint), [&](Sink& sink) {
            if (analysis == nullptr) return simulator.run(sink);
            simulator.run(card_of(analysis, settings, self->catalogue()), sink);
        });
    });
}

stampede_status stampede_write(stampede_simulator* self, const stampede_results* results, uint32_t point,
                               const char* path) {
    return self->guarded([&] {
        std::vector<const StoredPoint*> points;
        for (std::uint32_t k = 0; k < results->points.size(); ++k)
            if (point == k || point == STAMPEDE_ALL_POINTS) points.push_back(results->points[k].get());
        if (points.empty()) throw InputError("the results have no such point");
        HostedWriter writer(path, self->catalogue(), self->reporter());
        replay(points, writer);
    });
}
