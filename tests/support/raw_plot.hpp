#pragma once

#include <complex>
#include <filesystem>
#include <string>
#include <vector>

namespace stampede::test {

/// One plot of a binary raw file. Asking for a signal or a place that it lacks throws.
struct RawPlot {
    std::string title, name;
    std::vector<std::string> signals;
    std::vector<std::vector<double>> real, imaginary; ///< by signal; `imaginary` is empty in a real plot

    [[nodiscard]] std::size_t size() const { return real.front().size(); }
    [[nodiscard]] bool has(std::string_view signal) const;
    /// Time, frequency or the swept value.
    [[nodiscard]] const std::vector<double>& sweep() const { return real.front(); }
    /// The real parts.
    const std::vector<double>& operator[](std::string_view signal) const;
    /// At the last point, or the only one.
    [[nodiscard]] double last(std::string_view signal) const { return (*this)[signal].back(); }
    /// On the straight line between the first two points around `place`.
    [[nodiscard]] double at(std::string_view signal, double place) const;
    [[nodiscard]] std::complex<double> phasor(std::string_view signal, std::size_t point) const;
    [[nodiscard]] std::complex<double> phasor_at(std::string_view signal, double frequency) const;
};

/// Throws unless the file holds exactly the points that its headers declare.
std::vector<RawPlot> read_raw(const std::filesystem::path& file);

} // namespace stampede::test
