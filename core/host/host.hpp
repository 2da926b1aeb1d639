#pragma once

#include "host/catalogue.hpp"
#include "host/choice.hpp"
#include "support/loop_threads.hpp"
#include "support/statistics.hpp"

#include <atomic>
#include <cmath>
#include <exception>
#include <mutex>

namespace stampede::core {

/// What the plugins of one job share. It carries errors across the C boundary: the first one is kept until
/// `check` throws it.
class Host {
public:
    Host(Catalogue& plugins, Reporter report, Statistics& counts, unsigned thread_count);
    virtual ~Host() = default;

    Catalogue& catalogue;
    Reporter reporter;
    Statistics& statistics;
    const unsigned threads;
    LoopThreads loops;
    /// Answers plugins' requests for host extensions, by identifier.
    std::map<std::string, const void*, std::less<>> extensions;

    /// The user's choice of this kind, or else the default; empty if there is neither.
    [[nodiscard]] virtual Choice choice_of(std::uint32_t kind) const { return default_of(kind); }
    /// A numeric or on/off option; NaN if there is none of that name.
    [[nodiscard]] virtual double option(std::string_view /*name*/) const { return std::nan(""); }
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

} // namespace stampede::core
