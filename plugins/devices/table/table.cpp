#include "surface.hpp"

#include <stampede/device.hpp>
#include <stampede/kernel.hpp>

namespace table {
namespace {
using namespace stampede;

template <bool IsCharge>
struct Lookup {
    static constexpr int unknowns = 6;
    static constexpr bool bypass = false;
    static constexpr Node<0> from{};
    static constexpr Node<1> to{};
    static constexpr Node<2> x_plus{};
    static constexpr Node<3> x_minus{};
    static constexpr Node<4> y_plus{};
    static constexpr Node<5> y_minus{};

    template <class Real>
    struct Constants {
        Real scale;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const auto x = s.voltage(x_plus, x_minus);
        const auto y = s.voltage(y_plus, y_minus);
        Real by_x = 0.0, by_y = 0.0;
        const Real found = s.template from_objects<Surface>([&](const Surface& surface, int lane) {
            const Surface::Point point = surface.at(x.value.values[lane], y.value.values[lane]);
            by_x.values[lane] = point.by_x;
            by_y.values[lane] = point.by_y;
            return point.value;
        });
        const auto flow = c.scale * chain(found, x, by_x, y, by_y);
        if constexpr (IsCharge)
            s.charge(from, to, flow);
        else
            s.current(from, to, flow);
    }
};

class Table : public IDevice {
public:
    static constexpr About about{
        "table",
        "A current, voltage or charge from a table of one or two voltages, with continuous derivatives.\n"
        "Without the terminals of x, the input is its own voltage."};
    static constexpr const char* terminals = "plus minus x_plus x_minus y_plus y_minus";
    static constexpr uint32_t optional_terminals = 4;
    static constexpr SpiceForm spice[] = {{.card = "n", .model_type = "table"}};
    static constexpr const char* example = "N1 a b t\n.model t table x=(-1 0 1 2) values=(-1m 0 2m 8m)";

    void build(Builder& builder) override {
        const Unknown plus = builder.terminal(0), minus = builder.terminal(1);
        const std::size_t x_at = builder.terminal_count() == 2 ? 0 : 2;
        std::array<Unknown, 6> unknowns{plus,
                                        minus,
                                        builder.terminal(x_at),
                                        builder.terminal(x_at + 1),
                                        builder.terminal(4),
                                        builder.terminal(5)};
        Surface& surface = checked_surface(builder);
        const bool reads_itself = std::minmax(plus, minus) == std::minmax(unknowns[2], unknowns[3]) ||
                                  std::minmax(plus, minus) == std::minmax(unknowns[4], unknowns[5]);
        if (*output_ == "charge") {
            builder.element<Lookup<true>>(unknowns, {scale_}, &surface);
            if (reads_itself) builder.branch(STAMPEDE_CAPACITIVE, plus, minus);
            return;
        }
        if (*output_ == "voltage") {
            unknowns[0] = STAMPEDE_GROUND;
            unknowns[1] = builder.inner_current("");
            builder.voltage_branch(STAMPEDE_CONTROLLED_VOLTAGE, plus, minus, unknowns[1]);
        } else if (reads_itself) {
            builder.branch(STAMPEDE_CONDUCTIVE, plus, minus);
        }
        builder.element<Lookup<false>>(unknowns, {scale_}, &surface);
    }

private:
    Surface& checked_surface(Builder& builder) const {
        if (builder.terminal_count() % 2 != 0) throw Refusal("a table has two, four or six terminals");
        if (y_.given() != (builder.terminal_count() == 6))
            throw Refusal("a table has six terminals if it has y, and only then");
        static constexpr std::array<double, 1> single{0};
        const Numbers x = axis("x", x_), y = y_.given() ? axis("y", y_) : single;
        const std::size_t wanted = x.size() * y.size(), given = (*values_).size();
        if (given != wanted)
            throw Refusal("the table needs " + std::to_string(wanted) + " values, not " +
                          std::to_string(given));
        return builder.keep<Surface>(x, y, values_);
    }

    static Numbers axis(const std::string& name, Numbers points) {
        if (points.size() < 2 ||
            std::adjacent_find(points.begin(), points.end(), std::greater_equal()) != points.end())
            throw Refusal(name + " needs at least two numbers, each above the one before");
        return points;
    }

    Parameter<Numbers> x_ = numbers("x", "the grid of the first input").required();
    Parameter<Numbers> y_ = numbers("y", "the grid of the second input");
    Parameter<Numbers> values_ =
        numbers("values", "the output at each x; a row of them for each y").required();
    Parameter<std::string_view> output_ =
        text("output", "current", "what the values are").words("current voltage charge");
    Parameter<double> scale_ = real("scale", 1, "", "a factor on the values");
};

} // namespace
} // namespace table

STAMPEDE_PLUGIN(table::Table)
