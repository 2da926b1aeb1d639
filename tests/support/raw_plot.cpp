#include "support/raw_plot.hpp"

#include "support/scratch.hpp"

#include <algorithm>
#include <sstream>

namespace stampede::test {
namespace {

std::size_t position_of(const RawPlot& plot, std::string_view signal) {
    const auto found = std::find(plot.signals.begin(), plot.signals.end(), signal);
    if (found == plot.signals.end())
        throw std::runtime_error(std::string(signal) + " is not in " + plot.name);
    return found - plot.signals.begin();
}

double interpolate(const std::vector<double>& xs, const std::vector<double>& ys, double x) {
    for (std::size_t k = 0; k < xs.size(); ++k) {
        if (xs[k] == x) return ys[k];
        if (k > 0 && (xs[k - 1] < x) != (xs[k] < x))
            return std::lerp(ys[k - 1], ys[k], (x - xs[k - 1]) / (xs[k] - xs[k - 1]));
    }
    // Rounding may leave a sweep's ends a hair short.
    if (std::abs(x - xs.back()) <= 1e-9 * std::abs(x)) return ys.back();
    if (std::abs(x - xs.front()) <= 1e-9 * std::abs(x)) return ys.front();
    throw std::runtime_error("the plot does not reach " + std::to_string(x));
}

/// Reads up to the values, and returns the number of points.
std::size_t read_header(std::istream& stream, RawPlot& plot) {
    std::size_t points = 0;
    bool complex = false;
    for (std::string line; std::getline(stream, line);) {
        const auto value = line.substr(std::min(line.size(), line.find(':') + 2));
        if (line.starts_with("Title:")) plot.title = value;
        if (line.starts_with("Plotname:")) plot.name = value;
        if (line.starts_with("Flags:")) complex = value == "complex";
        if (line.starts_with("No. Points:")) points = std::stoul(value);
        if (line.starts_with('\t')) {
            std::string index;
            std::istringstream(line) >> index >> plot.signals.emplace_back();
        }
        if (line == "Binary:") {
            plot.real.assign(plot.signals.size(), std::vector<double>(points));
            if (complex) plot.imaginary = plot.real;
            return points;
        }
    }
    throw std::runtime_error("the raw file ends within a header");
}

} // namespace

bool RawPlot::has(std::string_view signal) const {
    return std::find(signals.begin(), signals.end(), signal) != signals.end();
}

const std::vector<double>& RawPlot::operator[](std::string_view signal) const {
    return real[position_of(*this, signal)];
}

double RawPlot::at(std::string_view signal, double place) const {
    return interpolate(sweep(), (*this)[signal], place);
}

std::complex<double> RawPlot::phasor(std::string_view signal, std::size_t point) const {
    const auto k = position_of(*this, signal);
    return {real[k].at(point), imaginary.at(k).at(point)};
}

std::complex<double> RawPlot::phasor_at(std::string_view signal, double frequency) const {
    return {at(signal, frequency), interpolate(sweep(), imaginary.at(position_of(*this, signal)), frequency)};
}

std::vector<RawPlot> read_raw(const std::filesystem::path& file) {
    std::istringstream stream(read_file(file));
    const auto read = [&](double& value) { stream.read(reinterpret_cast<char*>(&value), sizeof value); };
    std::vector<RawPlot> plots;
    while (stream.peek() != EOF) {
        auto& plot = plots.emplace_back();
        const auto points = read_header(stream, plot);
        for (std::size_t point = 0; point < points; ++point)
            for (std::size_t k = 0; k < plot.signals.size(); ++k) {
                read(plot.real[k][point]);
                if (!plot.imaginary.empty()) read(plot.imaginary[k][point]);
            }
        if (!stream) throw std::runtime_error("the raw file has fewer points than it declares");
    }
    return plots;
}

} // namespace stampede::test
