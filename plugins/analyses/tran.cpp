#include <stampede/driven.hpp>

using namespace stampede;

class Tran final : public IAnalysis {
public:
    static constexpr About about{"tran", "The response in time"};
    static constexpr SpiceForm spice[] = {{.card = ".tran", .positional = "step stop start max_step"}};
    static constexpr const char* example = "V1 in 0 sin(0 1 1k)\nR1 in out 1k\nC1 out 0 100n\n.tran 10u 2m";

    void run(const Run& run) override {
        if (start >= stop) throw Refusal("'start' of tran must be before its 'stop'");
        const Driven circuit(run, {.flags = uic ? uint32_t{STAMPEDE_FROM_INITIAL_VALUES} : 0,
                                   .stop = stop,
                                   .step = step,
                                   .max_step = max_step});
        std::vector<Column> columns{{"time", STAMPEDE_TIME}};
        for (const auto& [name, quantity] : circuit.columns()) columns.push_back({name, quantity});
        run.begin_plot("Transient Analysis", STAMPEDE_SWEPT, columns);
        circuit.advance_and_write(stop, start);
    }

private:
    using Number = Parameter<double>;
    using Text = Parameter<std::string_view>;

    Number step =
        real("step", 0, "s", "nothing that lasts longer is missed; also the default of sources' edges")
            .at_least(0)
            .derived();
    Number stop = real("stop", 0, "s", "the last time").above(0).required();
    Number start = real("start", 0, "s", "the first time that is saved").at_least(0);
    Number max_step = real("max_step", 0, "s", "the longest step").at_least(0).derived();
    Parameter<bool> uic = flag("uic", false, "start from the initial values, not from an operating point");
    Text method = text("method", nullptr, "the integrator").chooses();
    Text controller = text("controller", nullptr, "the step controller").chooses();
    Text partitioner =
        text("partitioner", nullptr, "the partitioner of a multirate method or a hierarchical solver")
            .chooses();
    Text solver = text("solver", nullptr, "the linear solver").chooses();
    Parameter<bool> startup = flag("startup", false, "LTspice's ramp of the sources from zero").unsupported();
};

STAMPEDE_PLUGIN(Tran)
