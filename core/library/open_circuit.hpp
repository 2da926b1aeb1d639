#pragma once

#include "library/live_circuit.hpp"
#include "library/shares.hpp"
#include "library/simulator.hpp"

namespace stampede::core {

/// A circuit at its operating point: the core's side of stampede_circuit. The plugin releases it.
class OpenCircuit : private stampede_circuit {
public:
    struct Setting {
        Context& analysis;
        bool is_first; ///< any other says nothing, and uses one thread
        Location where;
    };

    /// The first that asks for nothing unusual borrows the simulator's. Throws if there is no operating
    /// point.
    OpenCircuit(Simulator& simulator, const std::shared_ptr<const FlatCircuit>& circuit,
                const stampede_opening& opening, const Setting& setting);
    ~OpenCircuit();
    OpenCircuit(const OpenCircuit&) = delete;
    OpenCircuit& operator=(const OpenCircuit&) = delete;

    stampede_circuit* abi() { return this; }

private:
    /// An element whose small-signal entries are not G + i omega C.
    struct Delay {
        const Network::Element* element;
        std::vector<std::pair<std::size_t, Pair>>
            steady; ///< what it has in the tangent, by entry of the matrix
    };

    static OpenCircuit& self(stampede_circuit* abi) { return *static_cast<OpenCircuit*>(abi); }
    template <auto Member>
    static auto listed(stampede_circuit* abi, std::uint32_t* count);

    std::shared_ptr<LiveCircuit> solved(Simulator& simulator,
                                        const std::shared_ptr<const FlatCircuit>& circuit,
                                        const stampede_opening& opening, const Setting& setting);
    Shares& shares();
    bool read_declared(std::uint32_t device, double* values);
    void fill_table();
    void choose_signals(const stampede_opening& opening, const Location& where);
    void find_delays();
    stampede_component describe(std::uint32_t device);
    const std::vector<stampede_source>& list_sources();
    const std::vector<stampede_noise_source>& list_noise();
    const std::vector<stampede_branch>& list_branches();
    bool factor_steady(std::uint32_t slot);
    bool factor_harmonic(std::uint32_t slot, double omega);
    void warn_once(const std::string& doubt);
    void add_delay(const Delay& delay, double omega, std::span<std::complex<double>> values) const;
    bool find_share(std::uint32_t device, const stampede_value* values, stampede_share* out);
    /// The position in the matrix of one of an element's entries, unless ground drops it.
    [[nodiscard]] std::optional<std::size_t> place_of(const Network::Element& element,
                                                      stampede_entry entry) const;

    Context& analysis_;
    Statistics own_statistics_;
    bool doubted_ = false; ///< a matrix has been reported as all but singular
    std::shared_ptr<LiveCircuit> live_;
    Context& context_ = live_->context;
    BuiltCircuit& built_ = live_->built();
    OperatingPoint& point_ = live_->point();
    const Network& network_ = built_.network;
    DeviceOutputs devices_{built_.equations};
    std::vector<Probe> asked_probes_;
    std::vector<stampede_signal> signals_;
    std::vector<stampede_column> outputs_;
    std::vector<double> output_values_;
    std::vector<Delay> delays_;

    // Made when asked for.
    std::vector<stampede_value> values_;
    std::vector<stampede_source> sources_;
    std::vector<stampede_noise_source> noise_;
    std::vector<stampede_branch> branches_;
    std::optional<Shares> shares_;
};

} // namespace stampede::core
