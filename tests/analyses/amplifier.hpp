#pragma once

#include <string>

namespace stampede::test {

/// A common emitter and a follower, without analyses. The values that tests credit to ngspice are those of
/// version 39 for this text, with reltol=1e-6 and steps of at most 20 ns.
inline const std::string amplifier = R"(amplifier
VCC vcc 0 12
VIN in 0 DC 0 AC 1 SIN(0 1.5 10k)
RS in s 600
RIN s b 22k
R1 vcc b 68k
R2 b 0 10k
RC vcc c 4.7k
RE e 0 470
Q1 c b e npn
Q2 vcc c out npn
RL out 0 2.2k
CL c 0 100p
.model npn NPN(IS=1e-14 BF=150 VAF=80 RB=50 CJE=5p CJC=3p TF=0.3n KF=1e-14)
)";

} // namespace stampede::test
