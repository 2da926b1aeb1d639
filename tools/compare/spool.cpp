#include "compare/spool.hpp"

#include "support/diagnostics.hpp"

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include <sys/mman.h>
#include <unistd.h>

namespace stampede::core {
namespace {

std::string temporary_folder() {
    const char* given = std::getenv("TMPDIR");
    return given != nullptr && *given != 0 ? given : P_tmpdir;
}

[[noreturn]] void fail() {
    const std::string reason = std::generic_category().message(errno);
    throw SimulationError("cannot keep results for the cross-check in '" + temporary_folder() +
                          "': " + reason + "; set TMPDIR to another folder, or save fewer signals");
}

} // namespace

Spool::Spool() {
    std::string path = temporary_folder() + "/stampede-XXXXXX";
    const int descriptor = mkstemp(path.data());
    if (descriptor < 0) fail();
    unlink(path.c_str());
    file_ = fdopen(descriptor, "w+b");
    if (file_ != nullptr) return;
    close(descriptor);
    fail();
}

Spool::~Spool() {
    if (mapping_ != nullptr) munmap(mapping_, count_ * sizeof(double));
    std::fclose(file_);
}

void Spool::begin_plot(const PlotHeader& header) {
    plots_.push_back({header, {}});
    starts_.push_back(count_);
}

void Spool::row(std::span<const double> values) {
    if (std::fwrite(values.data(), sizeof(double), values.size(), file_) != values.size()) fail();
    count_ += values.size();
}

const std::vector<SpooledPlot>& Spool::plots() {
    if (mapping_ != nullptr || count_ == 0) return plots_;
    if (std::fflush(file_) != 0) fail();
    void* mapping = mmap(nullptr, count_ * sizeof(double), PROT_READ, MAP_SHARED, fileno(file_), 0);
    if (mapping == MAP_FAILED) fail();
    mapping_ = mapping;
    const auto* values = static_cast<const double*>(mapping_);
    for (std::size_t k = 0; k < plots_.size(); ++k)
        plots_[k].values = {values + starts_[k], values + (k + 1 < starts_.size() ? starts_[k + 1] : count_)};
    return plots_;
}

} // namespace stampede::core
