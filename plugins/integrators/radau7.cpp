#include <stampede/draft/methods/radau.hpp>

using namespace stampede;

/// PSIDE's iteration stands Q diag(d) Q^-1 in for the matrix A, which leaves four independent real systems
/// C + h d_i G. Here `back` is Q and `into` is diag(d)^-1 Q^-1 A. Stiff components are exact after two
/// passes.
class Radau7 final : public Radau<4> {
public:
    static constexpr About about{"radau7",
                                 "Radau IIA with four stages and PSIDE's parallel iteration: order 7"};

    Radau7()
        : Radau({0.088587959512704, 0.409466864440735, 0.787659461760847, 1}, DecoupledSolver<4>(pside()),
                2) {}

private:
    static Decoupling<4> pside() {
        // The first system also filters the error estimate, so the largest d leads.
        return {
            .into = {{{-3.433288123125561, -1.265252731261689, -0.2716139650913751, 0.0536508279883641},
                      {0.5780834008408707, -0.1576237793712647, -0.1222893863116016, 0.05530822144900752},
                      {-4.166692573479757, 0.2311387335358721, 1.112636071649206, -0.4345881884048018},
                      {0.5124354911507023, 0.08972223290853046, 0.04729155815106999, -0.02930906076475612}}},
            .back = {{{0.027600177307092, 2.95256291376448, 0.315939676526544, 1.53250361857359},
                      {-0.311277680445624, -7.26638442522609, -0.875577120872169, -1.05525925554084},
                      {-2.13491394363750, 3.42060134189705, 0.949331950091267, -10.7997190626526},
                      {-5.89600020104459, 34.8973092842015, 4.37528029636526, -42.9039265780423}}},
            .shifts = {1 / 0.22687976652485, 1 / 0.15207736897657, 1 / 0.19863166560205,
                       1 / 0.17370482124559}};
    }
};

STAMPEDE_PLUGIN(Radau7)
