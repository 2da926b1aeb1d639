#include "cli/heap.hpp"

#include <cstdint>
#include <cstdlib>
#include <limits>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace stampede::core {

void prepare_heap() {
#ifdef __GLIBC__
    // Addresses cost nothing until they are used. Where they are rationed, the heap grows as it always does.
    constexpr int reserve = std::numeric_limits<int>::max(), usual_padding = 1 << 17;
    const auto before = reinterpret_cast<std::uintptr_t>(sbrk(0));
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    mallopt(M_TOP_PAD, reserve);
    void* volatile growth = std::malloc(std::size_t{4} * usual_padding);
    std::free(growth);
    mallopt(M_TOP_PAD, usual_padding);

    auto* const end = static_cast<char*>(sbrk(0));
    const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
    const std::uintptr_t length = (reinterpret_cast<std::uintptr_t>(end) - before) / page * page;
    madvise(end - length, length, MADV_HUGEPAGE);
#endif
}

} // namespace stampede::core
