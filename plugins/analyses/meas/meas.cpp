#include "extent.hpp"
#include "request.hpp"

using namespace stampede;
using namespace meas;

/// One measurement. It keeps only the row before, so its memory does not grow with the length of the sweep.
class Measure final : public IWatcher {
public:
    static constexpr About about{"meas", "One figure from the results of another analysis", "measure"};
    static constexpr SpiceForm spice[] = {{.card = ".meas", .positional = "card"},
                                          {.card = ".measure", .positional = "card"}};
    static constexpr const char* example =
        "V1 out 0 sin(0 1 1k)\nR1 out 0 1k\n.tran 10u 2m\n.meas tran top max v(out)";

    void prepare(const Run& run) override {
        request_ = read_request(card(), run);
        summary_.window = request_.window;
        // Even a difference of two given moments needs the rows, to know that they lie in the sweep.
        if (request_.signals.empty() && request_.kind != "param") request_.signals.emplace_back("0");
        for (const std::string& signal : request_.signals) run.watch(request_.analysis, signal);
    }

    void observe(double at, const double* values) override {
        const ConstValues row(values, request_.signals.size());
        if (rows_++ == 0) {
            first_at_ = last_at_ = at;
            last_.assign(row.begin(), row.end());
        }
        turned_ = turned_ || (at - last_at_) * (last_at_ - first_at_) < 0;
        undefined_ =
            undefined_ || std::any_of(row.begin(), row.end(), [](double y) { return std::isnan(y); });
        const auto piece = [&](std::size_t k) { return Piece{last_at_, at, last_[k], row[k]}; };
        const auto above_level = [&](const Event& event) {
            const std::size_t k = event.signal;
            return event.moment ? piece(0)
                                : Piece{last_at_, at, last_[k] - last_[k + 1], row[k] - row[k + 1]};
        };
        if (request_.events.empty()) summary_.add(piece(0));
        extent_.add(piece(0), request_.window);
        // A slope needs two rows.
        if (at != last_at_ || request_.kind != "deriv")
            for (std::size_t k = 0; k < request_.events.size(); ++k)
                if (const auto x = request_.events[k].find(above_level(request_.events[k])))
                    found_.at(k) = {*x, piece(0)};
        last_at_ = at;
        std::copy(row.begin(), row.end(), last_.begin());
    }

    void run(const Run& run) override {
        try {
            run.measured(request_.name, value(run), request_.low, request_.high,
                         extent_.scale(request_.kind));
        } catch (const NotMeasured& reason) {
            run.not_measured(request_.name, reason.what());
        }
    }

private:
    struct Found {
        double at;
        Piece piece; ///< of the first signal
    };
    using Text = Parameter<std::string_view>;

    /// The parameters are the card's keywords, so one reader serves both.
    [[nodiscard]] Words card() const {
        if (card_.given()) return {(*card_).begin(), (*card_).end()};
        if (!name_.given()) throw Refusal("a measurement needs a name");
        Words words{std::string(*analysis_), std::string(*name_)};
        for (const auto& [keyword, parameter] : keywords_) {
            if (!parameter.given()) continue;
            // A formula or a signal may hold spaces; an event is several words.
            const bool is_event = keyword == "trig" || keyword == "targ" || keyword == "when";
            const std::string written(*parameter);
            const bool grouped = !is_event && written.find(' ') != std::string::npos;
            words.insert(words.end(), {keyword, grouped ? '(' + written + ')' : written});
        }
        return words;
    }

    [[nodiscard]] double value(const Run& run) const {
        const std::string& kind = request_.kind;
        if (kind == "param" && request_.complete)
            if (const auto result = run.evaluate(request_.formula)) return *result;
        if (kind == "param" || !request_.complete)
            throw NotMeasured("it needs a measurement that has no value");
        if (rows_ == 0) throw NotMeasured("there is no " + request_.analysis + " analysis");
        if (turned_) throw NotMeasured("the sweep is nested; make the outer one a step");
        if (undefined_) throw NotMeasured("its expression has no value at some points");
        for (const Event& event : request_.events) event.require();
        const auto& [at, piece] = found_[0];
        if (kind == "trig") return found_[1].at - at;
        if (kind == "when") return at;
        if (kind != "find" && kind != "deriv") return summarised();
        if (request_.events.empty()) {
            if (rows_ > 1 || kind == "deriv") throw NotMeasured(kind + " needs at or when");
            return last_[0];
        }
        return kind == "find" ? piece.at(at) : (piece.y1 - piece.y0) / (piece.x1 - piece.x0);
    }

    [[nodiscard]] double summarised() const {
        const auto [begin, end] = std::minmax(first_at_, last_at_);
        const double slack = 1e-9 * (end - begin);
        for (const double edge : {request_.window.from, request_.window.to})
            if (std::isfinite(edge) && (edge < begin - slack || edge > end + slack))
                throw NotMeasured("its window reaches " + shown(edge) + ", outside the sweep");
        const std::string& kind = request_.kind;
        if (kind == "min") return summary_.least;
        if (kind == "max") return summary_.most;
        if (kind == "min_at") return summary_.least_at;
        if (kind == "max_at") return summary_.most_at;
        if (kind == "pp") return summary_.most - summary_.least;
        if (summary_.length == 0) throw NotMeasured("its window has no length");
        if (kind == "integ") return summary_.integral;
        if (kind == "avg") return summary_.integral / summary_.length;
        return std::sqrt(summary_.square_integral / summary_.length);
    }

    std::pair<std::string, Text> keyword(const char* name, const char* help) {
        return {name, text(name, "", help)};
    }

    Text name_ = text("name", "", "what the result is called");
    Text analysis_ = text("analysis", "tran", "the analysis whose results are measured");
    std::vector<std::pair<std::string, Text>> keywords_{
        keyword("trig", "the event that starts a delay: \"v(in)=0.5 rise=1\" or \"at=1u\""),
        keyword("targ", "the event that ends it"),
        keyword("find", "a signal, to be read at or when"),
        keyword("deriv", "a signal, whose slope is read at or when"),
        keyword("min", "a signal, for its least value"),
        keyword("max", "a signal, for its greatest value"),
        keyword("min_at", "a signal, for the place of its least value"),
        keyword("max_at", "a signal, for the place of its greatest value"),
        keyword("pp", "a signal, for its swing"),
        keyword("avg", "a signal, for its mean"),
        keyword("rms", "a signal, for its root mean square"),
        keyword("integ", "a signal, for its integral"),
        keyword("param", "an expression of parameters and earlier measurements"),
        keyword("when", "an event: \"v(out)=0.5 fall=last\""),
        keyword("at", "a time, a frequency or a swept value"),
        keyword("from", "where to start looking"),
        keyword("to", "where to stop looking"),
        keyword("low", "the least value that passes"),
        keyword("high", "the greatest value that passes"),
    };
    Parameter<Names> card_ = names("card", "the words of a SPICE card, in place of all the above");

    Request request_;
    Summary summary_;
    Extent extent_;
    std::array<Found, 2> found_{};
    std::size_t rows_ = 0;
    double first_at_ = 0, last_at_ = 0;
    Vector last_;
    bool turned_ = false, undefined_ = false;
};

STAMPEDE_PLUGIN(Measure)
