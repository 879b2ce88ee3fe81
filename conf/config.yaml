# The command's defaults; `nucbench --help` describes each key.
# The options of a generator, case or solver default to what its function's signature says.
defaults:
  - tensor: null
  - case: auto
  - solver: auto
  - experiment: null
  - _self_
  - override hydra/hydra_logging: disabled
  - override hydra/job_logging: disabled

norm: nuclear
field: auto
method: auto
k: auto
tol: 1.0e-6
compress: true
time_limit: 300
memory_limit: auto
seed: 0
threads: auto
repeat: 1
warm_up: false

hydra:
  job:
    name: nucbench
    chdir: false
  output_subdir: null
  sweep:
    subdir: "."
