title: Yield of a Sallen-Key low-pass with 1% resistors and 5% capacitors
devices:
  V1: {type: vsource, nodes: [in, 0], ac: 1}
  R1: {type: resistor, nodes: [in, a], r: "normal(11.3k, 113 / 3)"}
  R2: {type: resistor, nodes: [a, b], r: "normal(11.3k, 113 / 3)"}
  C1: {type: capacitor, nodes: [a, out], c: "20n * uniform(0.95, 1.05)"}
  C2: {type: capacitor, nodes: [b, 0], c: "10n * uniform(0.95, 1.05)"}
  E1: {type: vcvs, nodes: [out, 0, b, out], gain: 100k}
analyses:
  - monte_carlo: {samples: 200, seed: 1}
  - ac: {start: 10, stop: 100k}
  - meas: {name: corner, analysis: ac, when: vdb(out)=-3, low: 950, high: 1050}
  - meas: {name: stop_band, analysis: ac, find: vdb(out), at: 10k, high: -39.5}
save: [v(out)]
