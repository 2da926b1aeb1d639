# Two nested DC sweeps give a family of curves.
title: Output curves of a JFET
models:
  njf: {type: jfet, vto: -2, beta: 1m, lambda: 0.02}
devices:
  VDS: {type: vsource, nodes: [drain, 0], dc: 0}
  VGS: {type: vsource, nodes: [gate, 0], dc: 0}
  J1: {model: njf, nodes: [drain, gate, 0]}
analyses:
  - dc: {sweep: vds, start: 0, stop: 6, step: 0.05, sweep2: vgs, start2: 0, stop2: -1.5, step2: -0.5}
save: [i(j1)]
