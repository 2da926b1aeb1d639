# A strong driver rings on an open line, and two diodes cut the overshoot. Try --param source=50.
title: Transmission line with clamps
params: {source: 10}
models:
  clamp: {type: diode, is: 10n, rs: 2, cjo: 1p}
devices:
  VDD: {type: vsource, nodes: [vdd, 0], dc: 3.3}
  V1:
    type: vsource
    nodes: [in, 0]
    pulse: {initial: 0, pulsed: 3.3, delay: 2n, rise: 0.5n, fall: 0.5n, width: 25n}
  RS: {type: resistor, nodes: [in, near], r: source}
  T1: {type: line, nodes: [near, 0, far, 0], z0: 50, td: 2n}
  DUP: {model: clamp, nodes: [far, vdd]}
  DDOWN: {model: clamp, nodes: [0, far]}
  CL: {type: capacitor, nodes: [far, 0], c: 3p}
analyses:
  - tran: {stop: 55n}
  - meas: {name: peak, max: v(far)}
save: [v(in), v(near), v(far)]
