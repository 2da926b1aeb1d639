#include "netlist/spice/waveform.hpp"

#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "netlist/number_lists.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stampede::core::netlist {
namespace {

/// A time or a value: a number if it can be one, else an expression.
struct Quantity {
    std::string text = "0";
    std::optional<double> number = 0.0;

    static Quantity of(std::string_view written) { return {std::string(written), parse_number(written)}; }
    static Quantity of(double value) { return {fmt::format("{:.15g}", value), value}; }

    Quantity operator+(const Quantity& other) const {
        if (number == 0.0) return other;
        return number && other.number ? of(*number + *other.number)
                                      : of(fmt::format("({}) + ({})", text, other.text));
    }
    Quantity operator*(const Quantity& other) const {
        if (other.number == 1.0) return *this;
        return number && other.number ? of(*number * *other.number)
                                      : of(fmt::format("({}) * ({})", text, other.text));
    }
};

struct Point {
    Quantity time, value;
};

class PwlReader {
public:
    PwlReader(Scanner& line, const Keys& keys, Reader& reader) : line_(line), keys_(keys), reader_(reader) {}

    /// Reads to the end of the waveform, or of the REPEAT that is `depth` deep.
    std::vector<Point> read(std::size_t depth) {
        std::vector<Point> points;
        std::optional<Quantity> time;
        const auto add = [&](std::string_view text) {
            if (time) {
                append(points, {*time, Quantity::of(text)});
                time.reset();
            } else {
                // LTspice counts "+1m" from the point before.
                const bool is_relative = text.starts_with('+') && !points.empty();
                time = is_relative ? points.back().time + Quantity::of(text.substr(1)) : Quantity::of(text);
            }
        };
        for (skip_brackets(); !at_end(); skip_brackets()) {
            if (line_.take_word("endrepeat")) {
                if (depth == 0) line_.fail("this ENDREPEAT has no REPEAT");
                break;
            }
            if (take("time_scale_factor"))
                time_scale = Quantity::of(line_.value());
            else if (take("value_scale_factor"))
                value_scale = Quantity::of(line_.value());
            else if (take("file"))
                for (const Argument& number :
                     read_number_file(unquoted(line_.value()), line_.where(), reader_, true))
                    add(number.text);
            else if (line_.take_word("repeat"))
                read_repeat(points, depth + 1);
            else
                add(line_.value());
        }
        if (time)
            line_.fail(fmt::format("PWL takes pairs of a time and a value, but '{}' has no value",
                                   excerpt(time->text)));
        return points;
    }

    Quantity time_scale = Quantity::of(1.0), value_scale = Quantity::of(1.0);
    std::optional<Quantity> repeat_from;

private:
    /// The times within a REPEAT count from the point before it.
    void read_repeat(std::vector<Point>& points, std::size_t depth) {
        if (depth > limits::expression_nesting) line_.fail("REPEAT is nested too deep");
        std::optional<double> count = -1;
        if (!line_.take_word("forever")) {
            line_.take_word("for");
            count = parse_number(line_.value());
        }
        if (!count || *count != std::floor(*count) || *count < -1)
            line_.fail("expected REPEAT FOREVER, or REPEAT FOR and a whole number");
        const std::vector<Point> body = read(depth);
        if (body.empty()) line_.fail("this REPEAT has no points");
        if (std::abs(*count) * static_cast<double>(2 * body.size()) >
            static_cast<double>(limits::list_items - items_))
            refuse_size();

        const Quantity start = points.empty() ? Quantity() : points.back().time;
        for (std::size_t turn = 0; turn < static_cast<std::size_t>(std::abs(*count)); ++turn) {
            const Quantity offset = start + body.back().time * Quantity::of(static_cast<double>(turn));
            for (const Point& point : body) {
                const bool is_seam = point.time.number == 0.0 && !points.empty();
                if (is_seam && same(point.value, points.back().value)) continue;
                append(points, {is_seam ? points.back().time : offset + point.time, point.value});
            }
        }
        if (*count < 0) repeat_for_ever(points, body, start);
    }

    /// From the second turn on, each begins at the value that the last ended with. So that one is repeated.
    void repeat_for_ever(std::vector<Point>& points, const std::vector<Point>& body, const Quantity& start) {
        const Quantity end = points.back().time;
        const bool is_closed = body[0].time.number == 0.0 && same(body[0].value, body.back().value);
        if (!is_closed)
            for (const Point& point : body) append(points, {end + point.time, point.value});
        repeat_from = is_closed ? start : end;
    }

    static bool same(const Quantity& a, const Quantity& b) {
        return a.number ? a.number == b.number : a.text == b.text;
    }

    void append(std::vector<Point>& points, Point point) {
        if (repeat_from) line_.fail("nothing can follow REPEAT FOREVER");
        items_ +=
            2 + (point.time.text.size() + point.value.text.size()) / 64; // expressions count by their size
        if (items_ > limits::list_items) refuse_size();
        points.push_back(std::move(point));
    }

    [[noreturn]] void refuse_size() const {
        throw InputError(line_.where(), fmt::format("the waveform has more numbers than the limit of {}",
                                                    limits::list_items));
    }

    bool take(std::string_view keyword) {
        if (!line_.take_word(keyword)) return false;
        line_.take('=');
        return true;
    }

    void skip_brackets() {
        for (; line_.peek() == '(' || line_.peek() == ')'; line_.take(line_.peek()))
            brackets_ += line_.peek() == '(' ? 1 : -1;
    }

    bool at_end() {
        const std::string_view word = line_.peek_word();
        if (has_word("file repeat endrepeat time_scale_factor value_scale_factor", word)) return false;
        return line_.at_end() || !line_.peek_key().empty() || (brackets_ <= 0 && keys_.find(word) != nullptr);
    }

    Scanner& line_;
    const Keys& keys_;
    Reader& reader_;
    std::size_t items_ = 0;
    std::ptrdiff_t brackets_ = 0;
};

} // namespace

bool is_pwl(const stampede_parameter& parameter) {
    return std::string_view(parameter.name) == "pwl";
}

std::vector<Argument> read_pwl(Scanner& line, std::vector<Argument>& points, const Keys& keys,
                               Reader& reader) {
    PwlReader pwl(line, keys, reader);
    const auto argument = [&](const Quantity& quantity, std::string_view key = {}) {
        return Argument{key, reader.keep(quantity.text), line.where()};
    };
    for (const Point& point : pwl.read(0)) {
        points.push_back(argument(point.time * pwl.time_scale));
        points.push_back(argument(point.value * pwl.value_scale));
    }
    if (!pwl.repeat_from) return {};
    return {argument(*pwl.repeat_from * pwl.time_scale, "r")};
}

} // namespace stampede::core::netlist
