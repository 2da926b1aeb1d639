title: A low-pass filter
devices:
  V1: {type: vsource, nodes: [in, 0], dc: 1}
  R1: {type: resistor, nodes: [in, out], r: 1k}
  C1: {type: capacitor, nodes: [out, 0], c: 1u}
analyses:
  - tran: {stop: 5m, uic: true}
