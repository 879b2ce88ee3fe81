command: ["tensor=random", "shape=2x2x3", "field=complex", "out=format-1"]
launcher: {"_target_": "hydra._internal.core_plugins.basic_launcher.BasicLauncher"}
jobs:
  "ebaedc4432286415": {"tensor": "random", "options": {"shape": "2x2x3"}, "settings": {"norm": "nuclear", "field": "complex", "tol": 1e-06, "k": null, "method": "auto", "solver": "auto", "case": "auto", "compress": true, "time_limit": 300.0, "memory_limit": null, "seed": 0, "solver_options": {}, "case_options": {}}, "label": "random shape=2x2x3", "threads": null, "repeat": 1, "warm_up": false, "experiment": null, "group": null, "reference": {}, "facts": {"digest": "8c16205ccc0bd307f50185c910468cb1", "shape": [2, 2, 3], "field": "complex", "case": "nonsymmetric"}, "order": [1797747380257705, 0]}
