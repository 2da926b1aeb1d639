title: A diode and its resistor
devices:
  V1: {type: vsource, nodes: [in, 0], dc: 5}
  R1: {type: resistor, nodes: [in, out], r: 1k}
  D1: {type: diode, nodes: [out, 0]}
analyses:
  - dissipation: {}
