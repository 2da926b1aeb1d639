#pragma once

#include "support/process.hpp"

#include <algorithm>
#include <chrono>
#include <stdexcept>

namespace stampede::test {

/// The wall time of a whole process, which must succeed.
inline double seconds_of(const Words& command, const std::filesystem::path& folder) {
    const auto began = std::chrono::steady_clock::now();
    const Outcome outcome = execute(command, folder);
    if (outcome.status != 0) throw std::runtime_error(command.front() + " failed: " + outcome.err);
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

inline double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

} // namespace stampede::test
