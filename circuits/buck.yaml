# A power MOSFET, a Schottky diode and a comparator written as an expression. Try --param duty=0.25.
title: Buck converter
params: {duty: 0.45, period: 10u}
models:
  power: {type: vdmos, vto: 2.5, kp: 10, rd: 20m, rg: 2, cgs: 500p, cgdmax: 300p, cgdmin: 30p, cjo: 200p}
  schottky: {type: diode, is: 1u, rs: 20m, cjo: 100p}
devices:
  VIN: {type: vsource, nodes: [in, 0], dc: 12}
  VSAW:
    type: vsource
    nodes: [saw, 0]
    pulse: {initial: 0, pulsed: 1, rise: 0.99 * period, fall: 0.005 * period, width: 0.005 * period, period: period}
  BPWM: {type: behavioural, nodes: [drive, sw], v: 'v(saw) < duty ? 10 : 0'}
  RG: {type: resistor, nodes: [drive, gate], r: 10}
  M1: {model: power, nodes: [in, gate, sw]}
  D1: {model: schottky, nodes: [0, sw]}
  L1: {type: inductor, nodes: [sw, out], l: 33u}
  C1: {type: capacitor, nodes: [out, 0], c: 10u}
  RL: {type: resistor, nodes: [out, 0], r: 2.5}
analyses:
  - tran: {stop: 30 * period, uic: true}
  - meas: {name: output, avg: v(out), from: 290u}
  - meas: {name: ripple, pp: v(out), from: 290u}
save: [v(sw), v(out), i(l1)]
