// Reads what a kernel says of its guards. That of an older plugin ends before it says anything.
#pragma once

#include "host/catalogue.hpp"

namespace stampede::core {

inline std::uint32_t guard_role(const stampede_kernel& kernel, std::uint32_t slot) {
    const bool given = reaches(kernel, &stampede_kernel::guard_roles) && kernel.guard_roles != nullptr;
    return given ? kernel.guard_roles[slot] : std::uint32_t{STAMPEDE_GUARD_MODE};
}

inline const char* alarm_text(const stampede_kernel& kernel, std::uint32_t slot) {
    const bool given = reaches(kernel, &stampede_kernel::guard_texts) && kernel.guard_texts != nullptr &&
                       kernel.guard_texts[slot] != nullptr;
    return given ? kernel.guard_texts[slot] : "the model is not valid here";
}

inline bool has_modes(const stampede_kernel& kernel) {
    for (std::uint32_t slot = 0; slot < kernel.guard_count; ++slot)
        if (guard_role(kernel, slot) == STAMPEDE_GUARD_MODE) return true;
    return false;
}

} // namespace stampede::core
