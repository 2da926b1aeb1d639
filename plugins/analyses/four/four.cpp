#include "spectrum.hpp"

#include <stampede/analysis.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <deque>
#include <numbers>

using namespace stampede;

/// The Fourier series of the last periods of a transient. Rows are joined by polynomials, whose integrals are
/// exact: nothing is resampled, so nothing is aliased.
class Fourier final : public IWatcher {
public:
    static constexpr About about{"four", "The harmonics and distortion of the last period of a transient",
                                 "fourier"};
    static constexpr SpiceForm spice[] = {{.card = ".four", .positional = "frequency outputs"}};
    static constexpr const char* example = "V1 out 0 sin(0 1 1k)\nR1 out 0 1k\n.tran 10u 2m\n.four 1k v(out)";

    void prepare(const Run& run) override {
        signals_ = *outputs_;
        highest_ = take_count(harmonics_, "harmonics");
        cycles_ = take_count(periods_, "periods");
        if (highest_ < 1 || highest_ > most_harmonics)
            throw Refusal("the number of harmonics must be from 1 to " + std::to_string(most_harmonics));
        if (cycles_ < 1 && cycles_ != all_periods)
            throw Refusal("the number of periods must be 1 or more, or -1 for all");
        if (signals_.empty()) throw Refusal("expected a signal");
        for (const char* signal : signals_) run.watch("tran", signal);
        ranges_.resize(signals_.size());
    }

    void observe(double at, const double* values) override {
        rows_.push_back({at, Vector(values, values + signals_.size())});
        for (std::size_t k = 0; k < ranges_.size(); ++k)
            ranges_[k] = {std::min(ranges_[k].low, values[k]), std::max(ranges_[k].high, values[k])};
        if (cycles_ == all_periods) return;
        while (rows_.size() > four::reach + 2 && rows_[four::reach + 1].time <= at - window())
            rows_.pop_front();
    }

    void run(const Run& run) override {
        const double periods_run =
            rows_.empty() ? 0
                          : std::floor((rows_.back().time - rows_.front().time) * frequency_ * (1 + 1e-9));
        if (cycles_ == all_periods) cycles_ = std::max(periods_run, 1.0);
        for (std::size_t k = 0; k < signals_.size(); ++k) {
            const std::string output = signals_[k];
            if (periods_run >= cycles_)
                write_series(run, output, coefficients(k));
            else
                run.not_measured("thd of " + output,
                                 rows_.empty() ? "there is no transient analysis"
                                               : "the transient is shorter than " + shown(window()) + " s");
        }
    }

private:
    static constexpr int most_harmonics = 100000, all_periods = -1;
    static constexpr double pi = std::numbers::pi;
    /// In percent. An error in a smaller distortion is held against this: a pure sine has none to go by.
    static constexpr double slight_distortion = 1;

    struct Row {
        double time;
        Vector values;
    };
    struct Range {
        double low = infinity, high = -infinity;
    };

    /// LTspice writes the numbers of harmonics and of periods before the signals.
    double take_count(const Parameter<int>& named, const std::string& name) {
        const std::string_view word = signals_.empty() ? "" : signals_.front();
        double count = 0;
        const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), count);
        if (error != std::errc() || end != word.data() + word.size()) return named;
        if (named.given()) throw Refusal("the number of " + name + " is given twice");
        if (count != std::floor(count)) throw Refusal("the number of " + name + " must be whole");
        signals_ = signals_.subspan(1);
        return count;
    }

    [[nodiscard]] double window() const { return cycles_ / frequency_; }

    /// Rows are so close that a saved signal leaves its chords by only output_tol of its swing. A product of
    /// signals bends several times as much; what seems to bend more still has corners.
    [[nodiscard]] double largest_bend(std::size_t output) const {
        constexpr double margin = 10, usual_tolerance = 1e-3;
        return margin * std::max(option("output_tol"), usual_tolerance) *
               (ranges_[output].high - ranges_[output].low);
    }

    /// For each harmonic from 0, the mean of y(t) exp(-i omega t) over the window.
    [[nodiscard]] std::vector<Complex> coefficients(std::size_t output) const {
        Vector times, values;
        for (const Row& row : rows_) {
            times.push_back(row.time);
            values.push_back(row.values[output]);
        }
        const four::Curve curve{times, values, largest_bend(output)};
        const double begin = times.back() - window();
        std::vector<Complex> means(static_cast<std::size_t>(highest_) + 1);
        for (std::size_t k = 1; k < times.size(); ++k) {
            const double from = std::max(times[k - 1], begin), half = (times[k] - from) / 2;
            if (half <= 0) continue;
            const four::Spectrum spectrum(curve.piece(k, from));
            for (std::size_t n = 0; n < means.size(); ++n) {
                const double omega = 2 * pi * static_cast<double>(n) * frequency_;
                means[n] +=
                    std::polar(half / window(), -omega * (from + half - begin)) * spectrum.at(omega * half);
            }
        }
        return means;
    }

    void write_series(const Run& run, const std::string& output, const std::vector<Complex>& means) const {
        Table table{"harmonics of " + output,
                    {"harmonic", "frequency", "magnitude", "phase", "relative magnitude", "relative phase"}};
        const double mean = means[0].real();
        table.rows.push_back({0.0, 0.0, mean});
        double first_magnitude = 0;
        double first_phase = 0;
        double overtones = 0;
        for (int n = 1; n < std::ssize(means); ++n) {
            // As in SPICE, the phase is that of a sine at the start of the window, in degrees.
            const Complex phasor = Complex(0, 2) * means[n];
            const double magnitude = std::abs(phasor);
            const double phase = std::arg(phasor) * 180 / pi;
            if (n == 1) {
                first_magnitude = magnitude;
                first_phase = phase;
            } else {
                overtones += magnitude * magnitude;
            }
            table.rows.push_back({static_cast<double>(n), n * frequency_, magnitude, phase,
                                  magnitude / first_magnitude, phase - first_phase});
        }
        run.write(table);
        if (first_magnitude > 1e-12 * (std::abs(mean) + std::sqrt(overtones)))
            run.measured("thd of " + output, 100 * std::sqrt(overtones) / first_magnitude, -infinity,
                         infinity, slight_distortion);
        else
            run.not_measured("thd of " + output, "the signal has no fundamental");
    }

    Parameter<double> frequency_ = real("frequency", 0, "Hz", "the fundamental").above(0).required();
    Parameter<Names> outputs_ = names("outputs", "signals, or expressions of them").required();
    Parameter<int> harmonics_ = integer("harmonics", 9, "the highest harmonic").between(1, most_harmonics);
    Parameter<int> periods_ = integer("periods", 1, "how many of the last periods are used").at_least(1);

    Names signals_;
    double highest_ = 0, cycles_ = 0;
    std::deque<Row> rows_;
    std::vector<Range> ranges_; ///< over the whole run
};

STAMPEDE_PLUGIN(Fourier)
