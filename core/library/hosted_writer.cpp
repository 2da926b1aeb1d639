#include "library/hosted_writer.hpp"

#include "library/plain_results.hpp"
#include "support/text.hpp"

#include <unistd.h>

namespace stampede::core {
namespace {

Choice writer_for(const std::filesystem::path& path, Catalogue& catalogue) {
    const std::string ending = lower(path.extension().string());
    if (ending.size() > 1 && catalogue.find(STAMPEDE_WRITER, ending.substr(1))) return {ending.substr(1)};
    std::vector<std::string> endings;
    for (const PluginPtr& writer : catalogue.all(STAMPEDE_WRITER))
        endings.push_back('.' + std::string(writer->name()));
    throw InputError("cannot tell a format from the name '" + path.string() + "'; the endings are " +
                     listed(endings));
}

} // namespace

void check_writable(const std::filesystem::path& path) {
    std::error_code ignored;
    const bool is_folder = std::filesystem::is_directory(path, ignored);
    const auto parent = path.has_parent_path() ? path.parent_path() : ".";
    if (!is_folder &&
        (access(path.c_str(), W_OK) == 0 || (errno == ENOENT && access(parent.c_str(), W_OK | X_OK) == 0)))
        return;
    throw InputError("cannot write '" + path.string() +
                     "': " + std::generic_category().message(is_folder ? EISDIR : errno));
}

HostedWriter::HostedWriter(const std::filesystem::path& path, Catalogue& catalogue, Reporter reporter)
    : host_(catalogue, std::move(reporter), uncounted_, 1),
      plugin_(host_, STAMPEDE_WRITER, writer_for(path, catalogue)), table_(plugin_.table<stampede_writer>()) {
    check_writable(path);
    call(table_.open, path.c_str());
}

void HostedWriter::begin_plot(const PlotHeader& header) {
    const PlainPlot plain(header);
    call(table_.begin_plot, &plain.abi);
}

void HostedWriter::table(const Table& table) {
    const PlainTable plain(table);
    call(table_.write_table, &plain.abi);
}

void HostedWriter::chart(const Chart& chart) {
    std::vector<stampede_curve> curves;
    for (const auto& [name, x, y] : chart.curves)
        curves.push_back({name.c_str(), x.data(), y.data(), std::min(count_of(x), count_of(y))});
    const stampede_chart plain{sizeof plain,       count_of(curves),      chart.title.c_str(),
                               chart.name.c_str(), chart.x_label.c_str(), chart.y_label.c_str(),
                               curves.data()};
    call(table_.write_chart, &plain);
}

} // namespace stampede::core
