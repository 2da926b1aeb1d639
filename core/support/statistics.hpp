#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <string>

namespace stampede::core {

/// A count that several threads may add to.
class Counter {
public:
    Counter() = default;
    Counter(const Counter& other) : value_(other) {}
    Counter& operator=(const Counter& other) {
        value_ = std::uint64_t{other};
        return *this;
    }
    void operator+=(std::uint64_t amount) { value_.fetch_add(amount, std::memory_order_relaxed); }
    operator std::uint64_t() const { return value_.load(std::memory_order_relaxed); }

private:
    std::atomic<std::uint64_t> value_{0};
};

/// The work of a run, summed over its analyses.
struct Statistics {
    std::uint64_t unknowns = 0;
    Counter steps, rejected_steps, newton_iterations, device_evaluations, factorizations;
    double setup_seconds = 0;            ///< building equations
    double transient_seconds = 0;        ///< stepping, after the initial point
    std::string method;                  ///< of the last transient
    std::map<std::string, double> extra; ///< set by plugins
};

} // namespace stampede::core
