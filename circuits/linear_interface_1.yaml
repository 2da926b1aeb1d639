# The first linear test circuit of the Compound-Fast paper: a slow left half and a fast right half, joined by two
# shorts that make the current between them an unknown. The capacitances are ours; the rest is the paper's.
#
# The inductor is on the active side. With i(e1) active, the latent part supplies a voltage, and all is well.
# With i(e1) latent, it would force a current through the inductor, and the active part would have index 2.
title: Linear test circuit 1
devices:
  I1: {type: isource, nodes: [1, 0], sin: {offset: 0, amplitude: 1, frequency: 1k}}
  R1: {type: resistor, nodes: [1, 0], r: 10}
  C1: {type: capacitor, nodes: [1, 2], c: 16u}
  R2: {type: resistor, nodes: [2, 3], r: 1}
  E1: {type: vsource, nodes: [4, 3], dc: 0}
  E2: {type: vsource, nodes: [5, 4], dc: 0}
  R3: {type: resistor, nodes: [5, 6], r: 1}
  L1: {type: inductor, nodes: [7, 6], l: 0.1}
  C2: {type: capacitor, nodes: [7, 0], c: 16u}
  R4: {type: resistor, nodes: [7, 0], r: 1}
  I2: {type: isource, nodes: [7, 0], sin: {offset: 0, amplitude: 1, frequency: 10k}}
analyses:
  - tran:
      stop: 1m
      method: {name: compound-fast, grow: false, fall_back: false}
      partitioner: {name: manual, active: [4, 5, 6, 7, e1, e2, l1]}
save: [v(1), v(3), v(5), v(7), i(e2)]
