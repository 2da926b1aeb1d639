# Several analyses of one circuit: its bias, its gain over frequency, and how it bends a sine.
title: Common-emitter amplifier
models:
  npn: {type: bjt, is: 10f, bf: 200, vaf: 100, rb: 50, cje: 8p, cjc: 4p, tf: 0.4n}
devices:
  VCC: {type: vsource, nodes: [vcc, 0], dc: 12}
  VIN: {type: vsource, nodes: [in, 0], ac: 1, sin: {offset: 0, amplitude: 100m, frequency: 1k}}
  CIN: {type: capacitor, nodes: [in, base], c: 1u}
  R1: {type: resistor, nodes: [vcc, base], r: 68k}
  R2: {type: resistor, nodes: [base, 0], r: 10k}
  Q1: {model: npn, nodes: [out, base, emitter]}
  RC: {type: resistor, nodes: [vcc, out], r: 3.3k}
  RE: {type: resistor, nodes: [emitter, 0], r: 470}
  CL: {type: capacitor, nodes: [out, 0], c: 100p}
analyses:
  - op: {}
  - ac: {start: 1, stop: 100meg}
  - tran: {stop: 5m}
  - four: {frequency: 1k, outputs: [v(out)]}
save: [v(in), v(base), v(out)]
