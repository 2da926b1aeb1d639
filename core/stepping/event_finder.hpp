#pragma once

#include "solve/alarms.hpp"
#include "solve/modes.hpp"
#include "stepping/sampler.hpp"

namespace stampede::core {

/// A moment at which a step should end.
struct Crossing {
    double time;
    bool switches; ///< a mode is due to flip; otherwise it is a landmark, where nothing jumps
};

/// Follows the guards along each step.
class EventFinder {
public:
    EventFinder(Equations& equations, Modes& modes)
        : equations_(equations), guards_(modes.guards), alarms_(equations, guards_) {}

    /// The first crossing in the piece, late by at most `precision`; or nothing. A landmark counts only if it
    /// can be told from both ends: by time, and by more than the tolerances of the unknowns that it reads.
    std::optional<Crossing> find(const Piece& piece, double precision);
    /// The piece that `find` saw last has been accepted, and ends at t. Warns of its alarms.
    void accept(double t);
    /// For a fixed step, which has no error control to see a bend: `find` reports only switches.
    void pass_landmarks() { reports_landmarks_ = false; }

private:
    struct Sample {
        double time = 0;
        bool solved = false;        ///< the method has a point of its own here
        std::vector<double> values; ///< of the watched unknowns
        std::vector<double> levels;
    };
    /// A guard that has crossed where sign * level is above 0.
    struct Watch {
        std::size_t guard;
        double sign;
    };
    /// A landmark whose level does not have one sign at all the samples.
    struct Passage {
        std::size_t guard;
        double side = 0;        ///< the sign that it first has beyond doubt
        bool certain = false;   ///< it has the other sign later, beyond doubt
        std::size_t before = 0; ///< the last sample before it crosses
        double estimate = 0;    ///< of the time at which it does
    };

    [[nodiscard]] std::span<Sample> samples() { return {samples_.data(), sample_count_}; }
    void go_to(const Sample& sample);
    void measure(const Piece& piece, double t, Sample& sample);
    void add_sample(const Piece& piece, double t, bool solved);
    void take_samples(const Piece& piece);
    void sample_grazes(const Piece& piece, std::size_t first);

    std::optional<Crossing> locate(const Piece& piece, double precision);
    void watch_modes();
    [[nodiscard]] bool has_crossed(const Sample& sample) const;
    void narrow(const Piece& piece, const Sample& early, const Sample& late, double precision);

    void find_passages(std::span<const Sample> samples);
    void weigh_passages(std::span<const Sample> samples);
    std::optional<Crossing> find_landmark(const Piece& piece, std::span<const Sample> samples,
                                          double precision);
    [[nodiscard]] bool shows_hidden_bend(std::size_t landmark, const Sample& early, const Sample& late) const;

    Equations& equations_;
    Guards& guards_;
    Alarms alarms_;
    bool reports_landmarks_ = true;
    std::vector<Sample> samples_; ///< rising in time; those beyond the count only keep their memory
    std::size_t sample_count_ = 0;
    std::vector<Watch> watches_;
    std::vector<std::size_t> aimed_at_; ///< the modes of the last crossing, rising
    double landmark_aim_ = 0;           ///< the time of the last that was reported
    std::vector<Passage> passages_;
    Sample early_, late_, trial_;
};

} // namespace stampede::core
