#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace stampede::core {

struct PencilEntry {
    std::uint32_t column;
    double c, g;
};

struct PencilIndex {
    enum class Outcome { unknown, singular, regular };
    Outcome outcome = Outcome::unknown;
    int index = 0;
};

/// The index of C x' + G x = f(t), given by rows. It is unknown if finding it would take more operations than
/// allowed; by default, about a second's worth.
PencilIndex pencil_index(std::span<const std::vector<PencilEntry>> rows,
                         std::size_t most_operations = 10'000'000);

} // namespace stampede::core
