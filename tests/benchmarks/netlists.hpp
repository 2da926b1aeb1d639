// Generated circuits of any size. Each gives its devices, without title or analysis.
#pragma once

#include <fmt/format.h>

#include <string>

namespace stampede::test {

inline const std::string gates = R"(
.model n nmos level=1 vto=0.6 kp=120u gamma=0.45 phi=0.7 lambda=0.05 cgso=0.25n cgdo=0.25n cbd=3f cbs=3f
.model p pmos level=1 vto=-0.6 kp=45u gamma=0.5 phi=0.7 lambda=0.06 cgso=0.25n cgdo=0.25n cbd=6f cbs=6f
.subckt inverter a y vdd
mp y a vdd vdd p w=5u l=1u
mn y a 0 0 n w=2u l=1u
c y 0 25f
.ends
.subckt nand a b y vdd
mpa y a vdd vdd p w=5u l=1u
mpb y b vdd vdd p w=5u l=1u
mna y a k 0 n w=4u l=1u
mnb k b 0 0 n w=4u l=1u
c y 0 25f
.ends
vdd vdd 0 3
)";

/// `rows` chains of `length` inverters, each from the node `in` to the node nROW_LENGTH.
inline std::string inverter_array(int rows, int length) {
    std::string text = gates;
    for (int row = 0; row < rows; ++row)
        for (int k = 1; k <= length; ++k)
            text += fmt::format("x{0}_{1} {2} n{0}_{1} vdd inverter\n", row, k,
                                k == 1 ? "in" : fmt::format("n{}_{}", row, k - 1));
    return text;
}

/// Inverters from n0 round to n0, which starts low.
inline std::string ring_oscillator(int stages) {
    std::string text = gates + ".ic v(n0)=0\n";
    for (int k = 0; k < stages; ++k)
        text += fmt::format("x{0} n{0} n{1} vdd inverter\n", k, (k + 1) % stages);
    return text;
}

/// A ripple-carry adder of NAND gates, whose inputs each have a period of their own. The sums are s0, s1, ...
inline std::string adder(int bits) {
    std::string text = gates + R"(.subckt full a b c s carry vdd
x1 a b p vdd nand
x2 a p q vdd nand
x3 b p r vdd nand
x4 q r h vdd nand
x5 h c t vdd nand
x6 h t u vdd nand
x7 c t w vdd nand
x8 u w s vdd nand
x9 p t carry vdd nand
.ends
vc c0 0 0
)";
    for (int k = 0; k < bits; ++k) {
        const int a = 10 * (1 + k % 3), b = 10 * (1 + (k + k / 4) % 4);
        text += fmt::format("va{0} a{0} 0 pulse(0 3 10n 0.5n 0.5n {1}n {2}n)\n", k, a - 0.5, 2 * a);
        text += fmt::format("vb{0} b{0} 0 pulse(3 0 20n 0.5n 0.5n {1}n {2}n)\n", k, b - 0.5, 2 * b);
        text += fmt::format("x{0} a{0} b{0} c{0} s{0} c{1} vdd full\n", k, k + 1);
    }
    return text;
}

/// Sections of 100 ohms and 1 pF from n0 to nSECTIONS.
inline std::string rc_ladder(int sections) {
    std::string text;
    for (int k = 1; k <= sections; ++k) text += fmt::format("r{0} n{1} n{0} 100\nc{0} n{0} 0 1p\n", k, k - 1);
    return text;
}

/// A square of resistors with a capacitor at each node nROW_COLUMN.
inline std::string rc_mesh(int side) {
    std::string text;
    for (int row = 0; row < side; ++row)
        for (int k = 0; k < side; ++k) {
            text += fmt::format("c{0}_{1} n{0}_{1} 0 2p\n", row, k);
            if (k > 0) text += fmt::format("rx{0}_{1} n{0}_{1} n{0}_{2} 2\n", row, k, k - 1);
            if (row > 0) text += fmt::format("ry{0}_{1} n{0}_{1} n{2}_{1} 2\n", row, k, row - 1);
        }
    return text;
}

} // namespace stampede::test
