# Subcircuits, scoped models, global nodes, multipliers, repeats and conditions.
# expect op v(n3) 7
# expect op v(x1.xinner.mid) 5
# expect op v(half) 2.5
# expect op v(n2,n5) 3
# expect op i(vgrid) -0.006
# expect op v(picked) 4
params: {stages: 10}
globals: [supply]
models:
  unit: {type: resistor, r: 1k}
subcircuits:
  outer:
    ports: [y]
    params: {type: 1k}
    models:
      unit: {type: resistor, r: type}
    subcircuits:
      inner:
        ports: [y]
        devices:
          R1: {model: unit, nodes: [supply, mid], multiplier: 0.5}
          R2: {model: unit, nodes: [mid, y]}
        nodeset: {mid: 5}
    devices:
      Xinner: {subcircuit: inner, nodes: [y]}
  load:
    ports: [a]
    params: {r: 1}
    devices:
      R1: {type: resistor, nodes: [a, 0], r: r}
devices:
  Vsupply: {type: vsource, nodes: [supply, 0], dc: 10}
  X1: {subcircuit: outer, nodes: [half], params: {type: 2k}}
  X2: {subcircuit: load, nodes: [half], r: 4k, multiplier: 2}

  Vchain: {type: vsource, nodes: [n0, 0], dc: 10}
  R$(i): {repeat: {i: [1, stages - 1]}, model: unit, nodes: [n$(i - 1), n$(i)]}
  Rlast: {model: unit, nodes: [n$(stages - 1), 0]}

  Vgrid: {type: vsource, nodes: [grid, 0], dc: 1}
  array:
    repeat: {row: [0, 1], column: [0, 4, 2]}
    devices:
      Ra$(row)_$(column): {type: resistor, nodes: [grid, g$(row)_$(column)], r: 100 + column}
      Rb$(row)_$(column): {type: resistor, nodes: [g$(row)_$(column), 0], r: 900 - column}

  Vlong: {if: stages > 5, type: vsource, nodes: [picked, 0], dc: 4}
  Vshort: {if: stages <= 5, type: vsource, nodes: [picked, 0], dc: 1}
analyses:
  - op: {}
save: [all, "v(n2,n5)"]
