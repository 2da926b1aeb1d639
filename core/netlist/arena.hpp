#pragma once

#include <memory>
#include <memory_resource>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

namespace stampede::core::netlist {

/// Holds many small objects at addresses that never change, and frees them all at once.
class Arena {
public:
    template <class T>
    std::span<T> copy(std::span<const T> items) {
        static_assert(std::is_trivially_destructible_v<T>);
        if (items.empty()) return {};
        auto* first = static_cast<T*>(allocate(items.size_bytes(), alignof(T)));
        std::uninitialized_copy(items.begin(), items.end(), first);
        return {first, items.size()};
    }
    template <class T>
    std::span<T> copy(const std::vector<T>& items) {
        return copy(std::span<const T>(items));
    }
    template <class T>
    T* keep(const T& item) {
        return copy(std::span<const T>(&item, 1)).data();
    }
    /// The copy is followed by a zero, so that its data() is a C string.
    std::string_view text(std::string_view text) {
        auto* first = static_cast<char*>(allocate(text.size() + 1, 1));
        first[text.copy(first, text.size())] = '\0';
        return {first, text.size()};
    }

private:
    void* allocate(std::size_t bytes, std::size_t alignment) { return memory_.allocate(bytes, alignment); }

    std::pmr::monotonic_buffer_resource memory_;
};

} // namespace stampede::core::netlist
