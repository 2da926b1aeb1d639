#include "campaign/cluster.hpp"

#include "host/catalogue.hpp"

#include <cstdlib>
#include <filesystem>

#include <dlfcn.h>

namespace stampede::core {
namespace {

/// As Open MPI and MPICH tell it.
bool is_one_of_several() {
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
        if (const char* count = std::getenv(name)) return std::strtol(count, nullptr, 10) > 1;
    return false;
}

} // namespace

std::shared_ptr<Cluster> join_cluster() {
    if (!is_one_of_several()) return nullptr;
    const auto module = installation_folder() / STAMPEDE_MPI_MODULE;
    if (!std::filesystem::exists(module))
        throw InputError("this build of Stampede has no MPI; start it without mpirun, and use --threads");
    // MPI's own modules need its symbols, and it cannot be unloaded.
    void* library = dlopen(module.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* join = library != nullptr ? dlsym(library, "stampede_join_cluster") : nullptr;
    if (join == nullptr) throw InputError(std::string("cannot load MPI: ") + dlerror());
    return std::shared_ptr<Cluster>(reinterpret_cast<Cluster* (*)()>(join)());
}

} // namespace stampede::core
