#include <stampede/draft/devices/passive.hpp>

namespace {
using namespace stampede;

class Mutual : public IDevice {
public:
    static constexpr About about{"mutual", "Couples each pair of some inductors by M = k sqrt(L1 L2)."};
    static constexpr const char* terminals = "";
    static constexpr SpiceForm spice[] = {{.card = "k", .positional = "inductors k"}};
    static constexpr const char* example = "L1 a 0 1m\nL2 b 0 4m\nK1 L1 L2 0.9";

    void build(Builder& builder) override {
        if ((*inductors_).size() < 2) throw Refusal("a coupling needs at least two inductors");
        std::vector<Winding> earlier;
        for (const char* name : *inductors_) {
            const Winding next = winding(builder, name);
            for (const Winding& other : earlier) {
                if (other.name == next.name) throw Refusal("'" + next.name + "' is listed twice");
                const double henries = k_ * std::sqrt(std::abs(next.henries * other.henries));
                builder.linear(next.current, other.current, 0, -henries);
                builder.linear(other.current, next.current, 0, -henries);
            }
            earlier.push_back(next);
        }
    }

private:
    struct Winding {
        std::string name;
        Unknown current;
        double henries;
    };

    static Winding winding(Builder& builder, const char* name) {
        const double nominal = builder.parameter_of(name, "inductance") * builder.parameter_of(name, "l");
        return {name, builder.current_of(name), nominal * Drift::of(builder, name).factor(builder)};
    }

    Parameter<Names> inductors_ = devices("inductors", "the coupled inductors").required();
    Parameter<double> k_ =
        real("k", 1, "", "coupling coefficient").alias("coefficient").between(-1, 1).required();
};

} // namespace

STAMPEDE_PLUGIN(Mutual)
