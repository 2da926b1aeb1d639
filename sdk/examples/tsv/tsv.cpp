#include <stampede/writer.hpp>

#include <fstream>

using namespace stampede;

/// Each plot is a block of lines, as gnuplot reads them: comments, rows of numbers, and two empty lines.
class Columns final : public IWriter {
public:
    static constexpr About about{"tsv", "Columns of text, with tabs between them"};

    void begin_plot(const PlotHeader& plot) override {
        if (!file_.is_open()) file_.open(path());
        file_.precision(std::numeric_limits<double>::max_digits10);
        file_ << "# " << plot.name << ' ' << plot.member << "\n#";
        for (const Column& signal : plot.signals)
            file_ << ' ' << signal.name << (plot.complex ? " (re im)" : "");
        file_ << '\n';
    }

    void row(std::span<const double> values) override {
        for (std::size_t k = 0; k < values.size(); ++k)
            file_ << values[k] << (k + 1 < values.size() ? '\t' : '\n');
    }

    void end_plot() override {
        if (!(file_ << "\n\n" << std::flush)) throw std::runtime_error("cannot write " + path().string());
    }

private:
    std::ofstream file_;
};

STAMPEDE_PLUGIN(Columns)
