# The inverter chain of the paper "Signal-Flow Based Runge-Kutta Methods for the Simulation of Complex Networks",
# in its units of time. The paper gives no values: these were fitted to its tables of evaluations.
# docs/multirate.md has the commands that reproduce those tables.
title: Signal-flow inverter chain
params: {rest: 20}   # the time between two pulses
models:
  n: {type: mos1, vto: 0.4, kp: 2.95, lambda: 0.1}
  p: {type: mos1, polarity: p, vto: -0.4, kp: 2.95, lambda: 0.1}
devices:
  VDD: {type: vsource, nodes: [vdd, 0], dc: 5}
  VIN:
    type: vsource
    nodes: [n0, 0]
    pulse: {initial: 0, pulsed: 5, delay: 1, rise: 0.5, width: 1, fall: 0.5, period: 2 + rest}
  stages:
    repeat: {i: [1, 100]}
    devices:
      MP$(i): {model: p, nodes: [n$(i), n$(i - 1), vdd, vdd]}
      MN$(i): {model: n, nodes: [n$(i), n$(i - 1), 0, 0]}
      C$(i): {type: capacitor, nodes: [n$(i), 0], c: 1, ic: 5 * (i % 2)}
analyses:
  - tran: {stop: 40, uic: true, method: sf-rk4, controller: {name: fixed, step: 0.01}}
save: [v(n0), v(n1), v(n25), v(n50), v(n75), v(n100)]
