#pragma once

#include "results/sink.hpp"
#include "stepping/source_currents.hpp"

namespace stampede::core {

/// Writes the saved signals at every solution point, and between them as often as straight lines need.
class Recorder {
public:
    /// Nothing before `first_time` is written.
    Recorder(Equations& equations, const std::vector<Probe>& probes, Sink& sink, double first_time);

    /// The first piece has no length: it is the initial point.
    void write(const Piece& piece);
    /// Writes the end of a stride over a jump, within which nothing has a meaning.
    void write_end(const Piece& piece);
    void restart() {
        if (currents_) currents_->restart();
    }

private:
    struct Column {
        std::uint32_t plus, minus;
        double floor;     ///< a smaller deviation never matters
        double low, high; ///< so far
    };

    void write_interval(const Piece& piece, double begin, double end);
    void fill(const Piece& piece, double t, std::vector<double>& row);
    [[nodiscard]] int segments_needed();

    Sink& sink_;
    double first_time_, tolerance_;
    Sampler sampler_;
    std::optional<SourceCurrents> currents_;
    std::vector<Column> columns_;
    std::vector<double> values_;
    std::vector<double> begin_row_, end_row_, third_row_, two_thirds_row_; ///< each starts with the time
    bool started_ = false;
};

} // namespace stampede::core
