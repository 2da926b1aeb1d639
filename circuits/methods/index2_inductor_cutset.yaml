# The dual of index2_capacitor_loop.yaml. Two inductors and a current source form a cutset, so the voltage
# across it has index 2. The solution is i(l2) = cos t and v(1) = (1 + sin^2 t) cos t.
title: Index 2, a cutset of inductors and a source
devices:
  I1: {type: behavioural, nodes: [0, 1], i: sin(time) + cos(time)}
  L1: {type: behavioural, nodes: [1, 0], flux: x + x * x * x / 3, ic: 0}
  L2: {type: inductor, nodes: [1, 2], l: 1, ic: 1}
  R2: {type: resistor, nodes: [2, 3], r: 1}
  V3: {type: behavioural, nodes: [3, 0], v: sin(time) + (cos(time) - cos(3 * time)) / 4}
analyses:
  - tran: {stop: 2, uic: true}
save: [i(l2), v(1)]
