#include <stampede/draft/devices/mosfet.hpp>

using namespace stampede;

/// Shichman and Hodges: id = beta (vgs - vth - v/2) v (1 + lambda vds), where v = min(vds, vgs - vth).
template <class Real>
struct SquareLaw {
    Real beta, lambda;

    [[nodiscard]] auto evaluate(const Body<Real>& body, const auto& vgs, const auto& vds, const auto& vbs,
                                const auto& as_spice) const {
        // sqrt(phi - vbs), and under forward bias its tangent at 0.
        const auto tangent = max(body.root_phi * (1.0 - 0.5 * body.per_phi * vbs), 0.0);
        const auto depth = when(
            vbs < 0.0, [&] { return sqrt(body.phi - min(vbs, 0.0)); }, tangent);
        const auto as_a_root = [&] { return select(depth > 0.0, -0.5 / value(depth), 0.0) * vbs; };
        const auto vth = body.vbi + body.gamma * as_spice(depth, as_a_root);
        const auto vdsat = max(vgs - vth, 0.0);
        const auto v = min(vds, vdsat);
        return ChannelState{beta * (1.0 + lambda * vds) * v * (vdsat - 0.5 * v), vth, vdsat};
    }
};

class Mos1 final : public IMosfet {
public:
    static constexpr About about{"mos1", "MOSFET, level 1: the square law of Shichman and Hodges"};
    static constexpr SpiceForm spice[] = {
        {.card = "m", .model_type = "nmos", .level = 1, .implies = "kf?nlev=2"},
        {.card = "m", .model_type = "pmos", .level = 1, .implies = "polarity=p kf?nlev=2"}};
    static constexpr const char* example =
        "M1 d g s b plain\n"
        "M2 d g s b junctions\n"
        "M3 d g s b meyer w=4u l=1u ad=8p pd=8u\n"
        ".model plain nmos vto=0.7 gamma=0.4 lambda=0.04\n"
        ".model junctions pmos vto=-0.7 cbd=2f cbs=2f\n"
        ".model meyer pmos vto=-0.7 gamma=0.5 tox=20n cj=0.3m cjsw=0.2n mjsw=0.3";

    Mos1() { default_mjsw = 0.5; }

    void build(Builder& b) override {
        const MosfetProcess p = process(b, 0);
        const SquareLaw<double> channel{p.beta, lambda};
        if (p.cox > 0)
            add<MosfetCharges::all>(b, p, channel);
        else if (has_junction_charge())
            add<MosfetCharges::junctions>(b, p, channel);
        else
            add<MosfetCharges::none>(b, p, channel);
    }

private:
    Number lambda = real("lambda", 0, "1/V", "channel-length modulation");
    bool higher =
        lacks({"xj", "nfs", "delta", "vmax", "theta", "eta", "kappa", "ucrit", "uexp", "utra", "neff"},
              "belongs to levels 2 and 3");
};

STAMPEDE_PLUGIN(Mos1)
