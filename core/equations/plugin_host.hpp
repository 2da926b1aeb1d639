#pragma once

#include "equations/team.hpp"
#include "netlist/options.hpp"
#include "plugins/catalogue.hpp"
#include "support/statistics.hpp"

#include <atomic>
#include <exception>
#include <mutex>
#include <set>

namespace stampede::core {

/// What the plugins and equations of one analysis share. It carries errors across the C boundary: the first
/// one is kept until `check` throws it.
class Context {
public:
    Context(Catalogue& plugins, Options settings, Reporter report, Statistics& counts, unsigned thread_count);

    Catalogue& catalogue;
    Options options;
    Reporter reporter;
    Statistics& statistics;
    const unsigned threads;
    Team team;
    /// Answers plugins' requests for host extensions, by identifier.
    std::map<std::string, const void*, std::less<>> extensions;
    /// The devices whose alarm has been told.
    std::set<std::string> alarmed;

    /// The user's choice of this kind, or else the default; empty if there is neither.
    [[nodiscard]] Choice choice_of(std::uint32_t kind) const;
    static Choice default_of(std::uint32_t kind);
    PluginPtr require(std::uint32_t kind, const Choice& choice);

    void set_statistic(const std::string& name, double value);
    void record_error(std::string text);

    /// True for OK, false for RETRY. Throws for anything worse, or if an error has been reported.
    bool check(stampede_status status, std::string_view plugin = {}) {
        if (status > STAMPEDE_RETRY || status < 0 || failed_.load(std::memory_order_relaxed))
            raise(status, plugin);
        return status == STAMPEDE_OK;
    }

    /// Runs core code that a plugin has called. A result of false means RETRY.
    template <class Body>
    stampede_status guarded(Body&& body) noexcept {
        try {
            if constexpr (std::is_void_v<decltype(body())>) {
                body();
                return STAMPEDE_OK;
            } else {
                return body() ? STAMPEDE_OK : STAMPEDE_RETRY;
            }
        } catch (const InputError&) {
            record_exception();
            return STAMPEDE_REFUSED;
        } catch (...) {
            record_exception();
            return STAMPEDE_FAILED;
        }
    }

private:
    [[noreturn]] void raise(stampede_status status, std::string_view plugin);
    void record_exception() noexcept;

    std::mutex mutex_;
    std::atomic<bool> failed_ = false;
    std::string error_;
    std::exception_ptr exception_;
    std::map<std::pair<std::uint32_t, std::string>, PluginPtr> found_;
};

/// One instance of a plugin, with the host that it talks to.
class HostedPlugin : private stampede_host {
public:
    HostedPlugin(Context& context, std::uint32_t kind, const Choice& choice);
    /// `values` must outlive this; a device has none.
    HostedPlugin(Context& context, PluginPtr plugin, const stampede_value* values, const Location& where);
    ~HostedPlugin();
    HostedPlugin(const HostedPlugin&) = delete;
    HostedPlugin& operator=(const HostedPlugin&) = delete;

    [[nodiscard]] const Plugin& plugin() const { return *plugin_; }
    /// Its name, with the plugins of its own kind that it has made: "a (using b)".
    [[nodiscard]] std::string name_with_helpers() const;
    [[nodiscard]] void* self() const { return self_; }
    template <class Table>
    [[nodiscard]] const Table& table() const {
        return plugin_->table<Table>();
    }
    bool check(stampede_status status) const { return context_.check(status, plugin_->descriptor->name); }

    /// Later messages are about this device instance. The name must outlive its use.
    void speak_for(std::string_view instance, const Location& where) {
        instance_ = instance;
        where_ = where;
    }
    /// For a host extension, which is handed the host of the plugin that calls it.
    static Context& context_of(const stampede_host* host) { return of(host).context_; }

private:
    static HostedPlugin& of(const stampede_host* host) {
        return *static_cast<HostedPlugin*>(const_cast<stampede_host*>(host));
    }
    void start(const stampede_value* values);
    void tell(std::uint32_t severity, const char* text);
    stampede_instance make_child(std::uint32_t kind, const char* choice);

    Context& context_;
    PluginPtr plugin_;
    Location where_;
    std::string_view instance_;
    ValueStore store_;
    std::vector<stampede_value> values_;
    std::vector<std::unique_ptr<HostedPlugin>> children_;
    std::vector<std::string> told_;
    std::mutex mutex_;
    int depth_ = 0;
    void* self_ = nullptr;
    bool created_ = false;
};

} // namespace stampede::core
