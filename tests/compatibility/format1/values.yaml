# Numbers, expressions, functions, names, anchors and merge keys.
# expect op v(on) 4700
# expect op v(no) 2e6
# expect op v(null) 0.0022
# expect op v(007) 6
# expect op v(7) 2000
# expect op v(sum) 13
# expect op v(hot) 50
# expect op v(merged) 3
stampede: 1
title: Values
params:
  late: 2 * early
  early: 1.5
functions:
  parallel(a, b): a * b / (a + b)
  twice(x): 2 * x
devices:
  V1: {type: vsource, nodes: [on, 0], dc: 4k7}
  V2: {type: vsource, nodes: [no, gnd], dc: 2Meg}
  V3: {type: vsource, nodes: [null, 0], dc: 2.2mV}
  V4: {Type: VSOURCE, nodes: [007, 0], DC: twice(LATE)}
  V5:
    type: vsource
    nodes:
      - 7
      - 0
    dc: parallel(3k, 6k)
  B1: {type: behavioural, nodes: [sum, 0], v: "v(007, 0) > 5 ? limit(v(7), 0, 10) + late : 0"}
  V6: &source {type: vsource, nodes: [hot, 0], dc: temp}
  V7: {<<: *source, nodes: [merged, 0], dc: "{late}"}
options: {temp: 50, reltol: 1e-4, bypass: off}
analyses: [op]
