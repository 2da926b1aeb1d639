# A nonlinear circuit of index 1 whose solution is known: v(1) = sin t is differential, and v(2) = cos t is
# algebraic. Every method shows its full order on both; halve the step and watch the error:
#   stampede run index1.yaml --method radau3 --controller fixed:step=0.05 -o index1.csv
title: Index 1, with a known solution
devices:
  C1: {type: behavioural, nodes: [1, 0], q: x + x * x * x / 3, ic: 0}
  R1: {type: resistor, nodes: [1, 2], r: 1}
  G2: {type: behavioural, nodes: [2, 0], i: v(2) * v(2) * v(2)}
  I1: {type: behavioural, nodes: [0, 1], i: sin(time) + (cos(time) - cos(3 * time)) / 4}
  I2: {type: behavioural, nodes: [0, 2], i: 7 / 4 * cos(time) - sin(time) + cos(3 * time) / 4}
analyses:
  - tran: {stop: 2, uic: true}
save: [v(1), v(2)]
