# The circuit of index1.yaml, started with v(2) off its constraint by 0.1. The plain trapezoidal rule swings
# about v(2) = cos t for ever. With the projector P, which is the default, the first step is already clean:
#   stampede run trapezoidal_ringing.yaml -o stabilised.html
#   stampede run trapezoidal_ringing.yaml --method trapezoidal:stabilise=off -o plain.html
title: Trapezoidal ringing, with and without P
devices:
  C1: {type: behavioural, nodes: [1, 0], q: x + x * x * x / 3, ic: 0}
  R1: {type: resistor, nodes: [1, 2], r: 1}
  G2: {type: behavioural, nodes: [2, 0], i: v(2) * v(2) * v(2)}
  I1: {type: behavioural, nodes: [0, 1], i: sin(time) + (cos(time) - cos(3 * time)) / 4}
  I2: {type: behavioural, nodes: [0, 2], i: 7 / 4 * cos(time) - sin(time) + cos(3 * time) / 4}
ic: {v(2): 1.1}
options: {consistent: off}
analyses:
  - tran: {stop: 2, uic: true, method: trapezoidal, controller: {name: fixed, step: 0.02}}
save: [v(1), v(2)]
