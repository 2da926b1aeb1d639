title: Half-wave rectifier
devices:
  V1: {type: vsource, nodes: [in, 0], sin: {offset: 0, amplitude: 5, frequency: 1k}}
  D1: {type: diode, nodes: [in, out], rs: 1}
  C1: {type: capacitor, nodes: [out, 0], c: 1u}
  R1: {type: resistor, nodes: [out, 0], r: 10k}
options: {method: sdirk}
analyses:
  - tran: {stop: 3m}
