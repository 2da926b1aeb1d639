#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <string_view>

namespace stampede::core::netlist {

/// A standard normal value, or one spread evenly from -1 to 1.
enum class Draw : std::uint8_t { none, normal, flat };

/// The random values of one Monte Carlo sample. Each is a hash of the sample, a name and a count, so it does
/// not depend on the thread, the machine or any other sample.
class Draws {
public:
    /// Without a sample, every draw is 0.
    explicit Draws(std::optional<std::uint64_t> sample = {}) : sample_(sample) {}

    /// The `count`-th for the parameter of this full name, however often and whenever that is worked out.
    double of_parameter(Draw kind, std::string_view name, std::uint64_t count) {
        any_ = true;
        if (!sample_) return 0;
        std::uint64_t state = mixed(mixed(*sample_) + count);
        for (const char c : name) state = mixed(state + static_cast<unsigned char>(c));
        if (kind == Draw::flat) return 2 * fraction(state) - 1;
        // Box and Muller's transform.
        return std::sqrt(-2 * std::log(fraction(state))) *
               std::cos(2 * std::numbers::pi * fraction(mixed(state)));
    }
    /// For a value that is no parameter's.
    double next(Draw kind) { return of_parameter(kind, "", unnamed_++); }
    /// Whether anything has asked for one.
    [[nodiscard]] bool any() const { return any_; }

private:
    /// One step of the generator SplitMix64.
    static std::uint64_t mixed(std::uint64_t z) {
        z += 0x9e3779b97f4a7c15;
        z = (z ^ z >> 30U) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27U) * 0x94d049bb133111eb;
        return z ^ z >> 31U;
    }
    /// Strictly between 0 and 1.
    static double fraction(std::uint64_t bits) { return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52; }

    std::optional<std::uint64_t> sample_;
    std::uint64_t unnamed_ = 0;
    bool any_ = false;
};

} // namespace stampede::core::netlist
