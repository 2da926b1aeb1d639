# Two capacitors and a voltage source form a loop, so the source's current follows from the derivative of its
# voltage: index 2. The solution is v(2) = cos t and i(v1) = -(1 + sin^2 t) cos t. BDF keeps its order on
# that current; Radau, MEBDF and CHORAL do not.
title: Index 2, a loop of capacitors and a source
devices:
  V1: {type: behavioural, nodes: [1, 0], v: sin(time) + cos(time)}
  C1: {type: behavioural, nodes: [1, 2], q: x + x * x * x / 3, ic: 0}
  C2: {type: capacitor, nodes: [2, 0], c: 1, ic: 1}
  R2: {type: resistor, nodes: [2, 0], r: 1}
  I2: {type: behavioural, nodes: [2, 0], i: sin(time) + (cos(time) - cos(3 * time)) / 4}
analyses:
  - tran: {stop: 2, uic: true}
save: [v(2), i(v1)]
