#pragma once

#include "equations/device_outputs.hpp"
#include "solve/operating_point.hpp"

namespace stampede::core {

/// A circuit that is built for steady analyses, with its last operating point. It follows changes of numbers.
class LiveCircuit {
public:
    /// All but the first and the last argument are those of a Context.
    LiveCircuit(std::shared_ptr<const FlatCircuit> circuit, Catalogue& catalogue, Reporter reporter,
                Statistics& statistics, unsigned threads, const BuildSettings& settings = {});

    const std::shared_ptr<const FlatCircuit> flat;
    Context context;
    /// Hears of the first point that rounding decides, or is null once it has.
    OperatingPoint::Doubt doubt;
    /// Whether x is a point of this circuit, or of one that is nearly the same.
    bool has_point = false;

    BuiltCircuit& built() { return *built_; }
    OperatingPoint& point() { return *point_; }
    const Signals& signals();

    /// Builds these devices again, whose values have changed in the flat circuit. False if that would change
    /// the pattern; only `take_point` may then have any use for this.
    bool renew(std::vector<std::uint32_t> devices);
    /// From a like circuit.
    void take_point(const LiveCircuit& before);
    /// Forgets all that has come of solving, so that what follows is bit for bit what a new circuit gives.
    void restart();
    /// From the last point if that leads to one, or else from nothing. Throws if there is none.
    void solve();

private:
    void prepare_solving();

    std::unique_ptr<BuiltCircuit> built_;
    std::optional<OperatingPoint> point_;
    std::optional<Renewer> renewer_;
    std::optional<Signals> signals_;
};

} // namespace stampede::core
