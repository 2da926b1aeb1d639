#include "support/simulate.hpp"

#include <nlohmann/json.hpp>

namespace stampede::test {
namespace {

void read_statistics(const std::string& text, Result& result) {
    const auto statistics = nlohmann::json::parse(text);
    for (const auto& item : statistics.items())
        if (item.value().is_number()) result.stats[item.key()] = item.value();
    result.method = statistics.value("method", "");
}

} // namespace

const RawPlot& Result::plot() const {
    return plot("");
}

const RawPlot& Result::plot(std::string_view name) const {
    if (status != 0) throw std::runtime_error("exit status " + std::to_string(status) + ": " + err);
    for (auto candidate = plots.rbegin(); candidate != plots.rend(); ++candidate)
        if (candidate->name.starts_with(name)) return *candidate;
    throw std::runtime_error("the results hold no plot '" + std::string(name) + "'");
}

Result simulate_file(const std::filesystem::path& file, const Words& arguments) {
    const Scratch outputs;
    const auto raw = outputs / "out.raw";
    const auto statistics = outputs / "stats.json";
    Words command{"run", file.filename(), "-o", raw, "--stats", statistics};
    command.insert(command.end(), arguments.begin(), arguments.end());

    Result result{run_stampede(command, file.parent_path())};
    if (std::filesystem::exists(raw)) result.plots = read_raw(raw);
    if (std::filesystem::exists(statistics)) read_statistics(read_file(statistics), result);
    return result;
}

Result simulate(std::string_view spice, const Words& arguments) {
    return simulate_file(Scratch().write("circuit.cir", spice), arguments);
}

Result simulate_yaml(std::string_view yaml, const Words& arguments) {
    return simulate_file(Scratch().write("circuit.yaml", yaml), arguments);
}

} // namespace stampede::test
