#include "cli/run_summary.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <sys/resource.h>

namespace stampede::core {
namespace {

std::string counted(std::uint64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

bool is_count(double value) {
    return value >= 0 && value < 1e15 && value == std::round(value);
}

std::uint64_t peak_memory_bytes() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return std::uint64_t{1024} * usage.ru_maxrss;
}

} // namespace

std::string summary_line(const Statistics& statistics, double seconds) {
    auto line = counted(statistics.unknowns, "unknown") + ", ";
    if (statistics.steps > 0)
        line += fmt::format("{} of {}, {} rejected, ", counted(statistics.steps, "step"), statistics.method,
                            std::uint64_t{statistics.rejected_steps});
    line += counted(statistics.newton_iterations, "Newton iteration") + ", ";
    line += counted(statistics.factorizations, "factorisation") + ", ";
    for (const auto& [key, value] : statistics.extra) {
        auto name = key;
        std::replace(name.begin(), name.end(), '_', ' ');
        line += fmt::format("{} {}, ", name, engineering(value, "", is_count(value) ? 15 : 3));
    }
    return printable(line) + engineering(seconds, "s", 3);
}

std::string summary_json(const Statistics& statistics, double seconds) {
    nlohmann::json json;
    for (const auto& [name, value] : statistics.extra) {
        json[printable(name)] = value;
        if (is_count(value)) json[printable(name)] = static_cast<std::uint64_t>(value);
    }
    json["unknowns"] = statistics.unknowns;
    json["steps"] = std::uint64_t{statistics.steps};
    json["rejected_steps"] = std::uint64_t{statistics.rejected_steps};
    json["newton_iterations"] = std::uint64_t{statistics.newton_iterations};
    json["device_evaluations"] = std::uint64_t{statistics.device_evaluations};
    json["factorizations"] = std::uint64_t{statistics.factorizations};
    json["seconds"] = seconds;
    json["setup_seconds"] = statistics.setup_seconds;
    json["transient_seconds"] = statistics.transient_seconds;
    json["peak_memory_bytes"] = peak_memory_bytes();
    if (!statistics.method.empty()) json["method"] = printable(statistics.method);
    return json.dump(2) + '\n';
}

} // namespace stampede::core
