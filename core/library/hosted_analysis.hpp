#pragma once

#include "circuit/context.hpp"
#include "library/kept_columns.hpp"
#include "library/simulator.hpp"
#include "netlist/expression/formula.hpp"

#include <stampede/abi/driven.h>
#include <stampede/abi/sweep.h>

namespace stampede::core {

/// An analysis that is a plugin: the core's side of stampede_run.
class HostedAnalysis : private stampede_run {
public:
    /// If it watches another analysis, this asks it what. Its arguments must outlive it.
    HostedAnalysis(Simulator& simulator, std::span<const FlatAnalysis> cards, std::size_t position,
                   bool may_wait = true);

    /// Whether a plugin is of the kind that watches.
    static bool watches(const Plugin& plugin);
    /// The position among the cards of the one that it watches, if there is that one.
    [[nodiscard]] std::optional<std::size_t> watched() const { return watched_; }
    [[nodiscard]] bool has_watches() const { return !expressions_.empty(); }
    [[nodiscard]] const FlatAnalysis& card() const { return card_; }
    /// The signals that the watched analysis must write.
    [[nodiscard]] std::vector<std::string> watched_signals() const;

    /// Offers it a plot of the watched analysis. It takes the first that holds what it needs, and its family.
    bool takes(const PlotHeader& plot);
    void observe(std::span<const double> row);

    void run(Sink& sink);

private:
    static HostedAnalysis& self(stampede_run* abi) { return *static_cast<HostedAnalysis*>(abi); }
    template <auto Member, class... Arguments>
    static stampede_status call(stampede_run* abi, Arguments... arguments);

    bool open_circuit(const stampede_opening* opening, stampede_circuit** out);
    void open_sweep(const char* const* names, std::uint32_t count, stampede_sweep** out);
    void open_driven(const stampede_driving* driving, stampede_driven** out);
    static const void* find_extension(stampede_run* abi, const char* id);
    void share_out(std::uint32_t count, std::uint32_t width, stampede_task task, void* task_context,
                   double* results);
    bool evaluate_text(const char* expression, double* out);
    void add_watch(const char* analysis, const char* expression);
    void start_plot(const char* name, std::uint32_t flags, const stampede_column* columns,
                    std::uint32_t count);
    void take_row(const double* values);
    void take_table(const char* name, const char* const* columns, std::uint32_t column_count,
                    const stampede_cell* cells, std::uint32_t row_count);
    void take_measurement(const stampede_measurement* measurement);
    void show_progress(double share);
    void end_plot();
    void replay(Sink& sink);
    [[nodiscard]] Sink& sink() const;
    [[nodiscard]] Formula::Setting formula_setting() const;

    Simulator& simulator_;
    std::shared_ptr<const FlatCircuit> circuit_;
    std::span<const FlatAnalysis> cards_;
    std::size_t position_;
    const FlatAnalysis& card_;
    Context context_;
    std::atomic<bool> opened_ = false;
    Sink* sink_ = nullptr;           ///< while it runs
    std::optional<PlotHeader> plot_; ///< its own, while that is open

    Overrides overrides_; ///< of a watcher: as they were before any sweep
    std::optional<std::size_t> watched_;
    std::vector<std::string> expressions_;
    std::vector<Formula> formulas_;
    std::optional<PlotHeader> watched_plot_;
    std::vector<double> watched_values_;
    std::exception_ptr mismatch_; ///< why no plot has served so far

    // An unknown name may be that of a measurement that is yet to be made. The watcher then waits for it: its
    // rows are kept, and shown to a new instance when its turn comes.
    bool may_wait_, waits_ = false;
    std::optional<KeptColumns> kept_;

    HostedPlugin plugin_; ///< last, since it may hold circuits until it ends
};

} // namespace stampede::core
