#pragma once

#include "equations/device_outputs.hpp"
#include "solve/system.hpp"
#include "stepping/source_currents.hpp"

namespace stampede::core {

/// Writes the saved signals at every solution point, and between them as often as straight lines need.
///
/// A polynomial overshoots after a kink. So a value between two points may pass both only by as much as the
/// points before foretell, or where error control vouches for the crest.
class Recorder {
public:
    /// Takes the time and then the signals.
    using Writer = std::function<void(std::span<const double>)>;

    /// Nothing before `first_time` is written.
    Recorder(System& system, const Signals& signals, Writer writer, double first_time);

    /// The first piece has no length: it is the initial point.
    void write(const Piece& piece);
    /// Writes the end of a stride over a jump, within which nothing has a meaning.
    void write_end(const Piece& piece);
    /// Whether a saved signal has index 2, so that its value just after a corner is not known.
    [[nodiscard]] bool saves_index_2() const { return saves_index_2_; }
    /// Slopes may jump here, and with them the signals that are derivatives.
    void restart();

private:
    using Row = std::vector<double>; ///< it starts with the time
    struct Column {
        std::uint32_t plus, minus;
        double floor;                       ///< a smaller deviation never matters
        double low, high;                   ///< so far
        std::array<std::uint32_t, 2> terms; ///< the positions of its unknowns, or STAMPEDE_NONE
        bool is_derivative = false;         ///< a recovered current, or of index 2: it has no error control
        bool is_output = false;             ///< nor has this, of its own
        double recent_low = 0, recent_high = 0;
    };

    void add_outputs();
    void write_interval(const Piece& piece, double begin, double end);
    void write_jumps(const Piece& piece);
    void write_between(const Piece& piece, int segments);
    void fill(const Piece& piece, double t, Row& row);
    [[nodiscard]] double tolerance_of(const Column& column) const;
    [[nodiscard]] double allowed(const Column& column) const;
    [[nodiscard]] int segments_needed();
    [[nodiscard]] double foretold_bulge(std::size_t place) const;
    void trim(Row& row) const;

    System& system_;
    Writer write_row_;
    double first_time_, tolerance_, reltol_;
    Sampler sampler_;
    std::optional<SourceCurrents> currents_;
    std::vector<Column> columns_; ///< the probes', and then the outputs'
    std::vector<Output> outputs_;
    DeviceOutputs devices_;
    std::vector<std::pair<std::int32_t, std::uint32_t>>
        output_inputs_; ///< unknowns, and their sampled places
    std::vector<double> network_x_;
    std::vector<double> values_;
    Row older_row_, old_row_, begin_row_, end_row_; ///< at solution points
    Row third_row_, two_thirds_row_;
    int points_ = 0; ///< since the restart, up to `begin_row_`
    double corner_ = 0;
    bool started_ = false, has_derivatives_ = false, saves_index_2_ = false;
};

} // namespace stampede::core
