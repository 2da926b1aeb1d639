#include "cli/heap.hpp"

#include <cstdint>
#include <cstdlib>
#include <initializer_list>

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

namespace stampede::core {
namespace {

/// Unless they are, addresses cost nothing until they are used.
bool addresses_are_rationed() {
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
        if (rlimit limit{}; getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY) return true;
    constexpr char strict = '2';
    char policy = strict;
    const int file = open("/proc/sys/vm/overcommit_memory", O_RDONLY | O_CLOEXEC);
    const bool known = read(file, &policy, 1) == 1;
    close(file);
    return !known || policy == strict;
}

} // namespace

void prepare_heap() {
    if (addresses_are_rationed()) return;
    const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
    const auto before = reinterpret_cast<std::uintptr_t>(sbrk(0));
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    void* volatile reserve = std::malloc(page * sysconf(_SC_PHYS_PAGES) / 2);
    std::free(reserve);

    auto* const end = static_cast<char*>(sbrk(0));
    const std::uintptr_t length = (reinterpret_cast<std::uintptr_t>(end) - before) / page * page;
    madvise(end - length, length, MADV_HUGEPAGE);
}

} // namespace stampede::core

#else

void stampede::core::prepare_heap() {}

#endif
