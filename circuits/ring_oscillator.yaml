# A subcircuit, repeated. Try --param stages=11.
title: CMOS ring oscillator
params: {stages: 5}
models:
  nmos: {type: mos1, polarity: n, vto: 0.7, kp: 110u, lambda: 0.04, tox: 20n}
  pmos: {type: mos1, polarity: p, vto: -0.7, kp: 50u, lambda: 0.05, tox: 20n}
subcircuits:
  inverter:
    ports: [a, y, vdd]
    devices:
      MP: {model: pmos, nodes: [y, a, vdd, vdd], w: 4u, l: 1u}
      MN: {model: nmos, nodes: [y, a, 0, 0], w: 2u, l: 1u}
      CL: {type: capacitor, nodes: [y, 0], c: 50f}
devices:
  VDD: {type: vsource, nodes: [vdd, 0], dc: 3.3}
  KICK: {type: isource, nodes: [0, n0], pwl: [0, 0, 50p, 1m, 100p, 0]}
  X$(i): {repeat: {i: [1, stages - 1]}, subcircuit: inverter, nodes: [n$(i - 1), n$(i), vdd]}
  X0: {subcircuit: inverter, nodes: [n$(stages - 1), n0, vdd]}
analyses:
  - tran: {stop: 20n}
  - meas: {name: period, trig: v(n0)=1.65 rise=2, targ: v(n0)=1.65 rise=3}
save: [v(n0), v(n1)]
