#include <stampede/analysis.hpp>

using namespace stampede;

/// A device takes the sum, over its nodes, of the voltage times the current that flows into it there.
class PowerTable final : public IAnalysis {
public:
    static constexpr About about{"dissipation", "The power that each device takes at the operating point"};
    static constexpr SpiceForm spice[] = {{.card = ".dissipation", .positional = "least"}};

    void run(const Run& run) override {
        const Circuit circuit = run.open();
        const auto unknowns = circuit.system().unknowns();
        Table table{"Power", {"device", "watts"}};
        for (uint32_t k = 0; k < circuit.component_count(); ++k) {
            stampede_share share{};
            if (!circuit.share(k, nullptr, share)) continue;
            double watts = 0;
            for (uint32_t i = 0; i < share.count; ++i)
                if (unknowns[share.unknowns[i]].nature == STAMPEDE_VOLTAGE)
                    watts += circuit.x()[share.unknowns[i]] * share.j[i];
            if (std::abs(watts) >= least) table.rows.push_back({circuit.component(k).name, watts});
        }
        run.write(table);
    }

private:
    Parameter<double> least = real("least", 0, "W", "leave out devices that take less").at_least(0);
};

STAMPEDE_PLUGIN(PowerTable)
