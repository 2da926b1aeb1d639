#include <stampede/draft/methods/radau.hpp>

using namespace stampede;

/// D has one real eigenvalue and a complex pair, the roots of z^3 - 9 z^2 + 36 z - 60. The columns of `back`
/// are the real eigenvector and the real and negated imaginary parts of the complex one; `into` is its
/// inverse.
class Radau5 final : public Radau<3> {
public:
    static constexpr About about{"radau5",
                                 "Radau IIA with three stages: order 5, for resonance and precision"};

    Radau5()
        : Radau({(4 - std::sqrt(6.0)) / 10, (4 + std::sqrt(6.0)) / 10, 1}, DecoupledSolver<3>(eigenbasis())) {
    }

private:
    static Decoupling<3> eigenbasis() {
        return {.into = {{{4.178718591551911, 0.3276828207610659, 0.5233764454994487},
                          {-4.178718591551911, -0.3276828207610659, 0.4766235545005512},
                          {-0.5028726349457964, 2.571926949855606, -0.5960392048282243}}},
                .back = {{{0.09443876248897506, -0.1412552950209539, -0.03002919410514768},
                          {0.2502131229653334, 0.2041293522937992, 0.3829421127572618},
                          {1, 1, 0}}},
                .shifts = {3.637834252744496, {2.681082873627752, 3.050430199247411}}};
    }
};

STAMPEDE_PLUGIN(Radau5)
