# One pulse runs down a long chain, so that only the gates at its two edges move. The active part follows them.
title: Inverter chain
params: {stages: 500}
models:
  n: {type: mos1, vto: 0.6, kp: 120u, lambda: 0.05, cgso: 0.25n, cgdo: 0.25n, cbd: 3f, cbs: 3f}
  p: {type: mos1, polarity: p, vto: -0.6, kp: 45u, lambda: 0.06, cgso: 0.25n, cgdo: 0.25n, cbd: 6f, cbs: 6f}
subcircuits:
  inverter:
    ports: [a, y, vdd]
    devices:
      MP: {model: p, nodes: [y, a, vdd, vdd], w: 5u, l: 1u}
      MN: {model: n, nodes: [y, a, 0, 0], w: 2u, l: 1u}
      CL: {type: capacitor, nodes: [y, 0], c: 25f}
devices:
  VDD: {type: vsource, nodes: [vdd, 0], dc: 3}
  VIN: {type: vsource, nodes: [n0, 0], pwl: [0, 0, 1n, 0, 1.3n, 3, 11n, 3, 11.3n, 0]}
  X$(i): {repeat: {i: [1, stages]}, subcircuit: inverter, nodes: [n$(i - 1), n$(i), vdd]}
analyses:
  - tran: {stop: 90n, method: compound-fast}
save: [v(n0), v(n100), v(n300), v(n500)]
