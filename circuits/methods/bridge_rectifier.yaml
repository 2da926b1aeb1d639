# A stiff nonlinear circuit: a diode bridge and a filter that damps its ripple. The MEBDF paper sets MEBDF
# against BDF of the same order on a rectifier of this kind; the values here are our own.
#   stampede compare bridge_rectifier.yaml --method bdf:order=3 --method mebdf:order=3 -o bridge.html
title: Bridge rectifier with a filter
models:
  rect: {type: diode, is: 1n, n: 1.6, rs: 0.2, cjo: 100p}
devices:
  V1: {type: vsource, nodes: [in, 0], sin: {offset: 0, amplitude: 20, frequency: 50}}
  RS: {type: resistor, nodes: [in, a], r: 5}
  D1: {model: rect, nodes: [a, top]}
  D2: {model: rect, nodes: [0, top]}
  D3: {model: rect, nodes: [low, a]}
  D4: {model: rect, nodes: [low, 0]}
  RG: {type: resistor, nodes: [low, 0], r: 100k}
  C1: {type: capacitor, nodes: [top, low], c: 100u}
  L1: {type: inductor, nodes: [top, out], l: 100m}
  C2: {type: capacitor, nodes: [out, low], c: 100u}
  RL: {type: resistor, nodes: [out, low], r: 100}
analyses:
  - tran: {stop: 160m}
save: [v(a), "v(top,low)", "v(out,low)"]
