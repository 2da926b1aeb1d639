title: A pinched hysteresis loop
devices:
  V1: {type: vsource, nodes: [in, 0], sin: {offset: 0, amplitude: 1, frequency: 1k}}
  Y1: {type: memristor, nodes: [in, 0], ron: 100, roff: 10k}
analyses:
  - tran: {stop: 3m}
