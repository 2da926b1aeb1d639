# After the matrix circuit of the Compound-Fast paper: rows of inverters joined by filters. The first row's source is
# 100 times as fast as the others, but only three inverters see it before a filter smooths it. The values are ours.
title: Matrix of inverters
params: {rows: 5, columns: 10}
models:
  n: {type: mos1, vto: 0.6, kp: 120u, lambda: 0.05, cgso: 0.25n, cgdo: 0.25n, cbd: 3f, cbs: 3f}
  p: {type: mos1, polarity: p, vto: -0.6, kp: 45u, lambda: 0.06, cgso: 0.25n, cgdo: 0.25n, cbd: 6f, cbs: 6f}
subcircuits:
  cell:
    ports: [a, y, vdd]
    params: {r: 300k, c: 2p}
    devices:
      MP: {model: p, nodes: [out, a, vdd, vdd], w: 5u, l: 1u}
      MN: {model: n, nodes: [out, a, 0, 0], w: 2u, l: 1u}
      CL: {type: capacitor, nodes: [out, 0], c: 25f}
      RF: {type: resistor, nodes: [out, y], r: r}
      CF: {type: capacitor, nodes: [y, 0], c: c}
devices:
  VDD: {type: vsource, nodes: [vdd, 0], dc: 3}
  V1: {type: vsource, nodes: [n1_0, 0], sin: {offset: 1.5, amplitude: 1.5, frequency: 50meg, phase: -90}}
  X1_$(k): {repeat: {k: [1, 2]}, subcircuit: cell, nodes: [n1_$(k - 1), n1_$(k), vdd], r: 200, c: 3f}
  rest of the first row:
    repeat: {k: [3, columns]}
    devices:
      X1_$(k): {subcircuit: cell, nodes: [n1_$(k - 1), n1_$(k), vdd]}
  slow rows:
    repeat: {i: [2, rows]}
    devices:
      V$(i): {type: vsource, nodes: [n$(i)_0, 0], sin: {offset: 1.5, amplitude: 1.5, frequency: 500k, phase: -90}}
      X$(i)_$(k): {repeat: {k: [1, columns]}, subcircuit: cell, nodes: [n$(i)_$(k - 1), n$(i)_$(k), vdd]}
      R$(i)_$(k): {repeat: {k: [4, columns]}, type: resistor, nodes: [n$(i)_$(k), n$(i - 1)_$(k)], r: 15meg}
analyses:
  - tran: {stop: 2u, method: compound-fast}
save: [v(n1_2), v(n1_3), v(n2_1), v(n5_2)]
