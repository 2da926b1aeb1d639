#pragma once

#include "library/live_circuit.hpp"
#include "library/simulator.hpp"

#include <stampede/abi/sweep.h>

namespace stampede::core {

/// The simulator's circuit while some of its values vary: the core's side of stampede_sweep. The plugin
/// releases it.
class SweptCircuit : private stampede_sweep {
public:
    SweptCircuit(Simulator& simulator, std::span<const char* const> names, Context& analysis,
                 const Location& where);
    ~SweptCircuit();
    SweptCircuit(const SweptCircuit&) = delete;
    SweptCircuit& operator=(const SweptCircuit&) = delete;

    stampede_sweep* abi() { return this; }

private:
    struct Varied {
        std::string name;
        /// If it is a source's dc value, which is set without building anything.
        std::optional<std::size_t> source = {};
        double value = std::numeric_limits<double>::quiet_NaN();
    };

    static SweptCircuit& self(stampede_sweep* abi) { return *static_cast<SweptCircuit*>(abi); }
    void take_circuit();
    void find_sources();
    void move_to(const double* values);
    bool solve_at(const double* values, std::uint32_t way);
    void read_row(double* row);
    [[nodiscard]] std::string place() const;

    Simulator& simulator_;
    Context& analysis_;
    Location where_;
    Overrides own_overrides_;
    std::vector<Varied> varied_;
    std::vector<std::uint32_t> quantities_;
    std::shared_ptr<LiveCircuit> live_;
    Signals first_signals_;
    std::vector<stampede_column> columns_;
    bool reads_numbers_ = false; ///< devices' own are saved, so those of sources must follow too
    bool doubted_ = false;
};

} // namespace stampede::core
