#include <stampede/draft/methods/bdf.hpp>

#include <numeric>

using namespace stampede;

class Bdf final : public IIntegrator {
public:
    static constexpr About about{"bdf", "Backward differentiation formulas of orders 1 to 5", "gear"};
    static constexpr Method method{.order = most_bdf_order, .max_index = 3, .flags = STAMPEDE_STIFF_DECAY};

    void start() override {
        // Without error control there is nothing to choose an order by.
        const bool fixed_step = transient().fixed_step != 0;
        most_order_ = order_.given_or(max_order_);
        stepper_.start(system(), order_.given() || fixed_step ? most_order_ : 1, most_order_);
        if (!fixed_step || most_order_ == 1) return;
        starter_ = Integrator(host(), std::string(*starter_name_).c_str());
        starter_.start(system(), transient());
        all_.resize(system().size());
        std::iota(all_.begin(), all_.end(), 0);
        point_ = system().vector();
    }

    void restart(double t, ConstValues x, Restart cause) override {
        stepper_.restart(t, x);
        if (starter_) starter_.restart(t, x, cause);
    }

    bool try_step(Step& step) override {
        stepper_.predict(step.end);
        if (starting()) {
            if (!starter_.try_step(step)) return false;
            starter_.interpolate(step.end, all_, point_);
            stepper_.adopt(point_);
            return true;
        }
        if (!stepper_.correct(newton_accuracy())) return false;
        stepper_.estimate(step);
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        if (starting())
            starter_.interpolate(t, unknowns, out);
        else
            stepper_.interpolate(t, unknowns, out);
    }

    void accept() override {
        if (starting()) starter_.accept();
        stepper_.accept();
    }

    void reject() override {
        if (starting())
            starter_.reject();
        else
            stepper_.reject();
    }

    double adjust_step(double end) override {
        if (transient().fixed_step != 0) return end;
        const double t = stepper_.time();
        if (stepper_.prefers_last_step(end - t)) return t + stepper_.last_step();
        return std::min(end, t + stepper_.longest_step());
    }

private:
    /// Low orders would spoil the accuracy of a fixed step, so a one-step method fills the history.
    [[nodiscard]] bool starting() const { return starter_ && stepper_.order() < most_order_; }

    Parameter<int> max_order_ =
        integer("max_order", most_bdf_order, "the highest order to use").between(1, most_bdf_order);
    Parameter<int> order_ =
        integer("order", most_bdf_order, "keep to this order").between(1, most_bdf_order).derived();
    Parameter<std::string_view> starter_name_ =
        text("starter", "radau5", "the method that takes the first steps at a fixed step");

    BdfStepper stepper_;
    int most_order_ = most_bdf_order;
    Integrator starter_;
    std::vector<uint32_t> all_;
    Vector point_;
};

STAMPEDE_PLUGIN(Bdf)
