title: Half-wave rectifier
params: {load: 1k}
models:
  rect: {type: diode, is: 80p, n: 1.45, rs: 0.1}
devices:
  V1: {type: vsource, nodes: [in, 0], sin: {offset: 0, amplitude: 10, frequency: 50}}
  D1: {model: rect, nodes: [in, out]}
  C1: {type: capacitor, nodes: [out, 0], c: 47u}
  RL: {type: resistor, nodes: [out, 0], r: load}
analyses:
  - tran: {stop: 100m}
save: [v(in), v(out), i(d1)]
