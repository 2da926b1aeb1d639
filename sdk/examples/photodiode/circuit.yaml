title: The curve of a solar cell
devices:
  V1: {type: vsource, nodes: [out, 0], dc: 0}
  Y1: {type: photodiode, nodes: [out, 0], light: 10m, rs: 2}
analyses:
  - dc: {sweep: V1, start: 0, stop: 0.7, step: 0.01}
