command: ["tensor=matmul", "n=2", "out=format-1"]
launcher: {"_target_": "hydra._internal.core_plugins.basic_launcher.BasicLauncher"}
jobs:
  "6c0590806ae2f9e5": {"tensor": "matmul", "options": {"n": 2}, "settings": {"norm": "nuclear", "field": null, "tol": 1e-06, "k": null, "method": "auto", "solver": "auto", "case": "auto", "compress": true, "time_limit": 300.0, "memory_limit": null, "seed": 0, "solver_options": {}, "case_options": {}}, "label": "matmul n=2", "threads": null, "repeat": 1, "warm_up": false, "experiment": null, "group": null, "reference": {}, "facts": {"digest": "d581c90c20e014215465adc6ae39d537", "shape": [4, 4, 4], "field": "real", "case": "nonsymmetric"}, "order": [1797747365736884, 0]}
