// What both sides of the ABI need for its structs.
#pragma once

namespace stampede::detail {

/// Whether the writer of a struct of the ABI, who may have known an older one, has given this field.
template <class Struct, class Field>
bool reaches(const Struct& whole, Field Struct::*field) {
    const auto* end = reinterpret_cast<const char*>(&(whole.*field) + 1);
    return end - reinterpret_cast<const char*>(&whole) <= whole.size;
}

/// For a unique_ptr to a struct of the ABI that has its own `release`.
struct Release {
    void operator()(auto* lent) const { lent->release(lent); }
};

} // namespace stampede::detail
