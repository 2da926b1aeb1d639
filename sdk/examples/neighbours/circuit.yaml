title: A fast filter beside a slow one
devices:
  V1: {type: vsource, nodes: [in, 0], sin: {offset: 0, amplitude: 1, frequency: 20k}}
  R1: {type: resistor, nodes: [in, fast], r: 1k}
  C1: {type: capacitor, nodes: [fast, 0], c: 1n}
  I2: {type: isource, nodes: [0, slow], sin: {offset: 0, amplitude: 1m, frequency: 500}}
  R2: {type: resistor, nodes: [slow, 0], r: 1k}
  C2: {type: capacitor, nodes: [slow, 0], c: 1u}
options: {method: compound-fast, partitioner: neighbours}
analyses:
  - tran: {stop: 2m}
