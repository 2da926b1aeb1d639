title: A thermistor that warms itself, on a sink of 100 K/W
devices:
  V1: {type: vsource, nodes: [a, 0], dc: 10}
  Y1: {type: thermistor, nodes: [a, 0, case]}
  RSINK: {type: resistor, nodes: [case, 0], r: 100}
analyses: [op]
save: [v(case), "@y1[ohms]", p(y1)]
