# A small clocked charge pump beside a large bias block that barely moves: a reference current, mirrored into a
# bank of filtered bias voltages. The clock's corners belong to the active part, and do not cut the compound steps.
title: Charge pump with a quiet bias block
params: {taps: 100}
models:
  d: {type: diode, is: 1n, cjo: 20f}
  n: {type: mos1, vto: 0.6, kp: 120u, lambda: 0.05, cgso: 0.25n, cgdo: 0.25n}
  p: {type: mos1, polarity: p, vto: -0.6, kp: 45u, lambda: 0.06, cgso: 0.25n, cgdo: 0.25n}
subcircuits:
  pump:
    ports: [vdd, phase, antiphase, out]
    devices:
      D1: {model: d, nodes: [vdd, a]}
      D2: {model: d, nodes: [a, b]}
      D3: {model: d, nodes: [b, out]}
      C1: {type: capacitor, nodes: [a, phase], c: 2p}
      C2: {type: capacitor, nodes: [b, antiphase], c: 2p}
  tap:
    ports: [vdd, mirror, out]
    params: {w: 2u}
    devices:
      MP: {model: p, nodes: [drop, mirror, vdd, vdd], w: 10u, l: 2u}
      MN: {model: n, nodes: [drop, drop, 0, 0], w: w, l: 2u}
      R1: {type: resistor, nodes: [drop, out], r: 100k}
      C1: {type: capacitor, nodes: [out, 0], c: 5p}
devices:
  VDD: {type: vsource, nodes: [vdd, 0], dc: 3}
  VP: {type: vsource, nodes: [phase, 0], pulse: {initial: 0, pulsed: 3, rise: 2n, fall: 2n, width: 48n, period: 100n}}
  VA: {type: vsource, nodes: [anti, 0], pulse: {initial: 3, pulsed: 0, rise: 2n, fall: 2n, width: 48n, period: 100n}}
  XPUMP: {subcircuit: pump, nodes: [vdd, phase, anti, out]}
  COUT: {type: capacitor, nodes: [out, 0], c: 40p}
  MLOAD: {model: n, nodes: [out, bias1, 0, 0], w: 1u, l: 2u}

  MREF: {model: p, nodes: [mirror, mirror, vdd, vdd], w: 10u, l: 2u}
  RREF: {type: resistor, nodes: [mirror, 0], r: 200k}
  XTAP$(i): {repeat: {i: [1, taps]}, subcircuit: tap, nodes: [vdd, mirror, bias$(i)], w: 2u + i * 0.1u}
analyses:
  - tran: {stop: 20u, method: compound-fast}
save: [v(out), v(xpump.a), v(bias1), v(bias50)]
