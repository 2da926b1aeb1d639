params: {rfilter: 500, overridden: 1}
subcircuits:
  lowpass:
    ports: [in, out]
    params: {c: 1u}
    devices:
      R1: {type: resistor, nodes: [in, mid], r: rfilter}
      R2: {type: resistor, nodes: [mid, out], r: rfilter}
      C1: {type: capacitor, nodes: [out, 0], c: c}
