#include "request.hpp"

#include <deque>
#include <utility>

namespace meas {
namespace {

using stampede::Refusal;

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> choices) {
    return std::find(choices.begin(), choices.end(), word) != choices.end();
}

/// The words of the card, with each = a word of its own unless it is within brackets or quotes.
std::deque<std::string> split(const Words& card) {
    std::string text;
    for (const std::string& word : card) text += word + ' ';
    std::deque<std::string> words(1);
    int depth = 0;
    bool quoted = false;
    for (const char c : text) {
        if (c == '\'') quoted = !quoted;
        if (c == '(' || c == '{') ++depth;
        if (c == ')' || c == '}') --depth;
        if (depth > 0 || quoted || (c != ' ' && c != '=')) {
            words.back() += c;
            continue;
        }
        if (!words.back().empty()) words.emplace_back();
        if (c == '=') words.insert(words.end() - 1, "=");
    }
    if (depth != 0 || quoted) throw Refusal("a bracket or a quote is not closed");
    words.pop_back();
    return words;
}

class Reader {
public:
    Reader(const Words& card, const stampede::Run& run) : words_(split(card)), run_(run) {}

    Request read() {
        // Without an analysis, the name is followed at once by the kind.
        const bool names_analysis = words_.size() > 2 && is_kind(words_[2]);
        request_.analysis = names_analysis ? take("an analysis") : "tran";
        request_.name = take("a name");
        request_.kind = take("what to measure");
        read_kind();
        read_settings(nullptr);
        if (!words_.empty()) throw Refusal("did not expect '" + words_.front() + "'");
        if (request_.window.from > request_.window.to) std::swap(request_.window.from, request_.window.to);
        for (Event& event : request_.events)
            event.window = {std::max(event.window.from, request_.window.from), request_.window.to};
        return std::move(request_);
    }

private:
    static bool is_summary(std::string_view word) {
        return is_one_of(word, {"min", "max", "min_at", "max_at", "pp", "avg", "rms", "integ", "integral"});
    }
    static bool is_kind(std::string_view word) {
        return is_summary(word) || is_one_of(word, {"trig", "when", "find", "deriv", "derivative", "param"});
    }

    void read_kind() {
        std::string& kind = request_.kind;
        if (!is_kind(kind))
            throw Refusal("cannot measure '" + kind + "': the kinds are trig, when, find, deriv, min, max, " +
                          "min_at, max_at, pp, avg, rms, integ and param");
        if (kind == "integral" || kind == "derivative") kind.resize(5);
        if (kind == "param") {
            accept("=");
            request_.formula = take("an expression");
            while (!words_.empty() && !(words_.size() > 1 && words_[1] == "="))
                request_.formula += ' ' + take("");
        } else if (kind == "trig") {
            read_event();
            if (!accept("targ")) throw Refusal("a trig needs a targ");
            read_event();
        } else if (kind == "when") {
            read_event();
        } else {
            request_.signals.push_back(take("a signal"));
            if (is_summary(kind)) return;
            read_settings(nullptr);
            if (accept("when") || (!words_.empty() && words_.front() == "at")) read_event();
        }
    }

    /// "at=1u", "v(a)=0.5", "v(a)=v(b)" or "v(a) val=0.5", and then which crossing it is.
    void read_event() {
        Event event;
        if (accept("at")) {
            event.moment = number("at");
        } else {
            event.description = take("a signal");
            if (accept("=")) level_ = take("a level");
        }
        read_settings(&event);
        if (!event.moment) {
            if (level_.empty()) throw Refusal(event.description + " needs a level to cross: val=...");
            event.signal = request_.signals.size();
            // Apart, since a phasor crosses a level by its magnitude, and their difference would be complex.
            request_.signals.insert(request_.signals.end(), {event.description, std::exchange(level_, {})});
        }
        request_.events.push_back(event);
    }

    void read_settings(Event* event) {
        while (!words_.empty()) {
            if (accept("from"))
                request_.window.from = number("from");
            else if (accept("to"))
                request_.window.to = number("to");
            else if (accept("low"))
                request_.low = number("low");
            else if (accept("high"))
                request_.high = number("high");
            else if (accept("td"))
                (event != nullptr ? event->window : request_.window).from = number("td");
            else if (event == nullptr || !read_crossing(*event))
                return;
        }
    }

    bool read_crossing(Event& event) {
        if (!is_one_of(words_.front(), {"val", "rise", "fall", "cross"})) return false;
        const std::string key = take("");
        accept("=");
        if (key == "val") {
            level_ = take("a level");
            return true;
        }
        if (key != "cross") event.edge = key == "rise" ? Event::Edge::rise : Event::Edge::fall;
        event.wanted = Event::last;
        if (accept("last")) return true;
        const double count = number(key);
        if (count < 1 || count > 1e9 || count != std::floor(count))
            throw Refusal(key + " must be a whole number from 1, or last");
        event.wanted = static_cast<int>(count);
        return true;
    }

    double number(const std::string& key) {
        accept("=");
        const auto value = run_.evaluate(take("a value of " + key));
        request_.complete = request_.complete && value.has_value();
        return value.value_or(1);
    }

    bool accept(std::string_view word) {
        if (words_.empty() || words_.front() != word) return false;
        words_.pop_front();
        return true;
    }

    std::string take(const std::string& what) {
        if (words_.empty()) throw Refusal("expected " + what);
        std::string word = std::move(words_.front());
        words_.pop_front();
        return word;
    }

    std::deque<std::string> words_;
    const stampede::Run& run_;
    Request request_;
    std::string level_; ///< of the event that is being read
};

} // namespace

Request read_request(const Words& card, const stampede::Run& run) {
    return Reader(card, run).read();
}

} // namespace meas
