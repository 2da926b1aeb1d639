# Includes, waveforms, initial values, and analyses with their choices. Each expectation is for the last point.
# expect dc v(swept) 3
# expect ac v(out) 0.70710678
# expect tran v(decay) 0.36787944
# expect tran v(ramp) 4
# expect tran v(steps) 1.5
# expect tran v(wave) 3
# expect tran v(mirror) -2
include:
  - parts/filters.yaml
  - {file: parts/vendor.lib, section: fast}
params: {overridden: 2}
devices:
  V1: {type: vsource, nodes: [in, 0], ac: {magnitude: 1}}
  X1: {subcircuit: lowpass, nodes: [in, out], c: 1u}
  Vswept: {type: vsource, nodes: [swept, 0], dc: 0}
  D1: {model: rect, nodes: [0, swept], off: true}
  R1: {type: resistor, nodes: [decay, 0], r: rleak, tc: [0, 0]}
  C1: {type: capacitor, nodes: [decay, 0], c: 1u}
  Vramp: {type: vsource, nodes: [ramp, 0], pwl: {file: parts/ramp.csv}}
  Vsteps: {type: vsource, nodes: [steps, 0], pwl: [[0, 0], [1m, 1], [3m, overridden]]}
  Vwave: {type: vsource, nodes: [wave, 0], sin: {offset: 1, amplitude: 2, frequency: 125}}
  Rramp: {type: resistor, nodes: [ramp, 0], r: 1k}
  H1: {type: ccvs, nodes: [mirror, 0], control: Vramp, gain: 500}
ic: {v(decay): 1}
options: {reltol: 1e-5, solver: klu}
analyses:
  - dc: {sweep: Vswept, start: 0, stop: 3, step: 1}
  - ac: {spacing: lin, points: 1, start: 1k / (2 * pi), stop: 1k / (2 * pi)}
  - tran: {stop: 2m, uic: false, method: {name: bdf, max_order: 3}, controller: elementary}
save: [v(swept), v(out), v(decay), v(ramp), v(steps), v(wave), v(mirror), v(in,out)]
