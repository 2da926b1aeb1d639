# Several analyses of one circuit: gain, noise, poles, distortion and what each fault would do.
title: Common-emitter amplifier
models:
  npn: {type: bjt, is: 10f, bf: 150, vaf: 80, rb: 50, cje: 5p, cjc: 3p, tf: 0.3n}
devices:
  VCC: {type: vsource, nodes: [vcc, 0], dc: 12}
  VIN: {type: vsource, nodes: [in, 0], ac: 1, sin: {offset: 0, amplitude: 0.3, frequency: 10k}}
  RS: {type: resistor, nodes: [in, s], r: 600}
  CIN: {type: capacitor, nodes: [s, b], c: 100n}
  R1: {type: resistor, nodes: [vcc, b], r: 82k}
  R2: {type: resistor, nodes: [b, 0], r: 10k}
  Q1: {model: npn, nodes: [out, b, e]}
  RC: {type: resistor, nodes: [vcc, out], r: 4.7k}
  RE: {type: resistor, nodes: [e, 0], r: 470}
  CL: {type: capacitor, nodes: [out, 0], c: 20p}
analyses:
  - ac: {start: 10, stop: 100meg}
  - meas: {name: gain, analysis: ac, find: vdb(out), at: 10k}
  - meas: {name: bandwidth, analysis: ac, when: vdb(out)=16 fall=1}
  - noise: {output: v(out), input: VIN, start: 20, stop: 20k}
  - pz: {input: VIN, output: v(out)}
  - tran: {stop: 1m}
  - four: {frequency: 10k, outputs: [v(out)], harmonics: 5}
  - fault: {outputs: [v(out)], iterate: true, factors: [1.2], tolerance: 0.1}
save: [v(in), v(out)]
