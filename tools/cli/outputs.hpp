#pragma once

#include "library/hosted_writer.hpp"

#include <filesystem>
#include <memory>

namespace stampede::core {

/// Hands results to any number of sinks. One that fails does not keep the others from ending their files.
class Outputs final : public Sink {
public:
    void add(std::unique_ptr<Sink> sink) { sinks_.push_back(std::move(sink)); }
    /// The name's ending picks the format. Throws InputError if there is none such, or no way to write there.
    void add_file(const std::filesystem::path& path, Catalogue& catalogue, const Reporter& reporter);

    void begin_plot(const PlotHeader& header) override;
    void row(std::span<const double> values) override;
    void end_plot() override;
    void table(const Table& table) override;
    void chart(const Chart& chart) override;
    /// Ends a plot that is still open.
    void finish() override;
    void step(double end, double length, std::uint32_t order) override;
    [[nodiscard]] bool wants_activity() const override;
    void activity(double begin, double end, std::span<const std::uint32_t> active) override;
    void name_unknowns(const std::vector<std::string>& names) override;

private:
    std::vector<std::unique_ptr<Sink>> sinks_;
    std::vector<std::filesystem::path> files_;
    bool plot_open_ = false;
};

} // namespace stampede::core
