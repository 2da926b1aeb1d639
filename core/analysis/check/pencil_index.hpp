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

/// The index of C x' + G x = f(t), given by rows. It is unknown if finding it would take more than about a
/// second.
PencilIndex pencil_index(std::span<const std::vector<PencilEntry>> rows);

} // namespace stampede::core
