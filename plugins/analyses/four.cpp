#include <stampede/analysis.hpp>

#include <cmath>
#include <deque>
#include <numbers>

using namespace stampede;

/// The Fourier series of the last periods of a transient. Rows are joined by straight lines, whose integrals
/// are exact: nothing is resampled, so nothing is aliased.
class Fourier final : public IWatcher {
public:
    static constexpr About about{"four", "The harmonics and distortion of the last period of a transient",
                                 "fourier"};
    static constexpr SpiceForm spice[] = {{.card = ".four", .positional = "frequency outputs"}};
    static constexpr const char* example = "V1 out 0 sin(0 1 1k)\nR1 out 0 1k\n.tran 10u 2m\n.four 1k v(out)";

    void prepare(const Run& run) override {
        for (const char* output : *outputs_) run.watch("tran", output);
    }

    void observe(double at, const double* values) override {
        rows_.push_back({at, Vector(values, values + (*outputs_).size())});
        while (rows_.size() > 2 && rows_[1].time <= at - window()) rows_.pop_front();
    }

    void run(const Run& run) override {
        const bool covered =
            !rows_.empty() && rows_.back().time - rows_.front().time >= window() * (1 - 1e-9);
        for (std::size_t k = 0; k < (*outputs_).size(); ++k) {
            const std::string output = (*outputs_)[k];
            if (covered)
                write_series(run, output, k);
            else
                run.not_measured("thd of " + output,
                                 rows_.empty() ? "there is no transient analysis"
                                               : "the transient is shorter than " + shown(window()) + " s");
        }
    }

private:
    struct Row {
        double time;
        Vector values;
    };

    [[nodiscard]] double window() const { return periods_ / frequency_; }

    /// The mean of y(t) exp(-i omega t) over the window. A piece with middle m, half width d, mean a and half
    /// rise b adds 2 d exp(-i omega m) (a sin(u) / u - i b (sin(u) - u cos(u)) / u^2), where u = omega d.
    [[nodiscard]] Complex coefficient(std::size_t output, double omega) const {
        const double begin = rows_.back().time - window();
        Complex sum;
        for (std::size_t k = 1; k < rows_.size(); ++k) {
            const Row& left = rows_[k - 1];
            const Row& right = rows_[k];
            const double from = std::max(left.time, begin);
            if (right.time <= from) continue;
            const double last = right.values[output];
            const double first =
                std::lerp(left.values[output], last, (from - left.time) / (right.time - left.time));
            const double d = (right.time - from) / 2;
            const double u = omega * d;
            const double even = u == 0 ? 1 : std::sin(u) / u;
            const double odd = u < 1e-3 ? u / 3 : (even - std::cos(u)) / u;
            sum += d * std::polar(1.0, -omega * (from + d - begin)) *
                   Complex((first + last) * even, (first - last) * odd);
        }
        return sum / window();
    }

    void write_series(const Run& run, const std::string& output, std::size_t position) const {
        constexpr double pi = std::numbers::pi;
        Table table{"harmonics of " + output,
                    {"harmonic", "frequency", "magnitude", "phase", "relative magnitude", "relative phase"}};
        const double mean = coefficient(position, 0).real();
        table.rows.push_back({0.0, 0.0, mean});
        double first_magnitude = 0;
        double first_phase = 0;
        double overtones = 0;
        for (int n = 1; n <= harmonics_; ++n) {
            // As in SPICE, the phase is that of a sine at the start of the window, in degrees.
            const Complex phasor = Complex(0, 2) * coefficient(position, 2 * pi * n * frequency_);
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
            run.measured("thd of " + output, 100 * std::sqrt(overtones) / first_magnitude);
        else
            run.not_measured("thd of " + output, "the signal has no fundamental");
    }

    Parameter<double> frequency_ = real("frequency", 0, "Hz", "the fundamental").above(0).required();
    Parameter<Names> outputs_ = names("outputs", "signals, or expressions of them").required();
    Parameter<int> harmonics_ = integer("harmonics", 9, "the highest harmonic").between(1, 100000);
    Parameter<int> periods_ = integer("periods", 1, "how many of the last periods are used").at_least(1);
    std::deque<Row> rows_;
};

STAMPEDE_PLUGIN(Fourier)
