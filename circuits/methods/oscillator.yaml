# The oscillator of the MEBDF paper: x' = y + a x, y' = -x + a y, with a = (1 - r) / 10. Its amplitude r tends
# to 1, so what a method makes of v(r) shows its numerical damping. At this step it ends at 0.964 with
# bdf:order=2, at 1.037 with bdf:order=3, which is not A-stable, at 0.828 with mebdf:k=1 and at 0.972 with
# mebdf:k=2.
title: An oscillator with a limit cycle of radius 1
devices:
  CX: {type: capacitor, nodes: [x, 0], c: 1, ic: 0.5}
  CY: {type: capacitor, nodes: [y, 0], c: 1, ic: 0.5}
  BR: {type: behavioural, nodes: [r, 0], v: sqrt(v(x) * v(x) + v(y) * v(y))}
  BX: {type: behavioural, nodes: [0, x], i: v(y) + (1 - v(r)) / 10 * v(x)}
  BY: {type: behavioural, nodes: [0, y], i: -v(x) + (1 - v(r)) / 10 * v(y)}
analyses:
  - tran: {stop: 300, uic: true, method: {name: mebdf, k: 2}, controller: {name: fixed, step: 0.25}}
save: [v(x), v(y), v(r)]
