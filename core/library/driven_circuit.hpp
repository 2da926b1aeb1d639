#pragma once

#include "library/activity.hpp"
#include "library/simulator.hpp"
#include "stepping/recorder.hpp"
#include "stepping/time_loop.hpp"

namespace stampede::core {

/// The simulator's circuit, built for time, with a time loop: the core's side of stampede_driven. The plugin
/// releases it.
class DrivenCircuit : private stampede_driven, private TimeLoop::Observer {
public:
    struct Setting {
        const FlatAnalysis& card;
        Context& analysis;
        bool wants_activity;
        std::function<Sink*()> open_plot; ///< null while there is none
    };

    /// Throws if there is no initial point, or the method refuses the circuit.
    DrivenCircuit(Simulator& simulator, const stampede_driving& driving, Setting setting);
    ~DrivenCircuit() override;
    DrivenCircuit(const DrivenCircuit&) = delete;
    DrivenCircuit& operator=(const DrivenCircuit&) = delete;

    stampede_driven* abi() { return this; }

private:
    static DrivenCircuit& self(stampede_driven* abi) { return *static_cast<DrivenCircuit*>(abi); }
    void advance_to(double end, const stampede_observer* observer);
    void start_again(double t, const double* point);

    void take(const Piece& piece, std::uint32_t flags, std::uint32_t order) override;
    void restart() override;
    [[nodiscard]] bool reads_index_2() const override { return recorder_ && recorder_->saves_index_2(); }
    void progress(double t) override { simulator_.keep_going(setting_.card.plugin->name(), t / span_.stop); }

    Simulator& simulator_;
    Setting setting_;
    std::shared_ptr<const FlatCircuit> flat_;
    TimeSpan span_;
    Context context_;
    std::optional<BuiltCircuit> built_;
    Signals signals_;
    std::vector<stampede_column> columns_;
    std::optional<ActivityRelay> activity_;
    std::optional<TimeLoop> loop_;

    // During an advance.
    stampede_observer observer_{};
    std::optional<Recorder> recorder_;
    Sink* plot_ = nullptr;
};

} // namespace stampede::core
