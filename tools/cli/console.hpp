#pragma once

#include "support/diagnostics.hpp"

#include <chrono>
#include <mutex>

namespace stampede::core {

/// Standard output for results, standard error for the rest. Any thread may use it.
class Console {
public:
    /// Results. Throws SimulationError if they cannot be stored.
    void print(std::string_view text);

    /// One line on standard error.
    void say(std::string_view text);
    void report(Severity severity, std::string_view text);
    void error(std::string_view text);

    /// Draws a bar, if standard error is a terminal and the program has run for a second. Any output wipes
    /// it.
    void progress(std::string_view what, double share);

    /// Since the program began.
    [[nodiscard]] double seconds() const;

private:
    void wipe_bar();

    std::mutex mutex_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    double next_bar_seconds_ = 1;
    bool bar_shown_ = false;
};

} // namespace stampede::core
