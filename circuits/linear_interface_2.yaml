# The second linear test circuit of the Compound-Fast paper. This is a reconstruction: our copy of the paper has lost
# its equations, so the circuit was drawn to fit what the text says of it.
#
# The inductor is on the latent side. With i(e1) latent, the latent part supplies a current, and all is well.
# With i(e1) active, it would force a voltage across C2, and the active part would have index 2.
title: Linear test circuit 2, reconstructed
devices:
  I1: {type: isource, nodes: [1, 0], sin: {offset: 0, amplitude: 1, frequency: 1k}}
  R1: {type: resistor, nodes: [1, 0], r: 10}
  C1: {type: capacitor, nodes: [1, 2], c: 16u}
  R2: {type: resistor, nodes: [2, 3], r: 1}
  L1: {type: inductor, nodes: [4, 3], l: 0.1}
  E1: {type: vsource, nodes: [5, 4], dc: 0}
  E2: {type: vsource, nodes: [6, 5], dc: 0}
  C2: {type: capacitor, nodes: [6, 0], c: 16u}
  R3: {type: resistor, nodes: [6, 7], r: 1}
  R4: {type: resistor, nodes: [7, 0], r: 1}
  I2: {type: isource, nodes: [7, 0], sin: {offset: 0, amplitude: 1, frequency: 10k}}
analyses:
  - tran:
      stop: 1m
      method: {name: compound-fast, grow: false, fall_back: false}
      partitioner: {name: manual, active: [5, 6, 7, e2]}
save: [v(1), v(3), v(6), v(7), i(e2)]
