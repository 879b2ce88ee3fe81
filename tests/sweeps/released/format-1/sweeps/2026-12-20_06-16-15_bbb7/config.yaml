command: ["tensor=index_sum", "n=2", "method=reduced", "out=format-1"]
launcher: {"_target_": "hydra._internal.core_plugins.basic_launcher.BasicLauncher"}
jobs:
  "5d23f696f32b717f": {"tensor": "index_sum", "options": {"n": 2, "m": 3}, "settings": {"norm": "nuclear", "field": null, "tol": 1e-06, "k": null, "method": "reduced", "solver": "auto", "case": "auto", "compress": true, "time_limit": 300.0, "memory_limit": null, "seed": 0, "solver_options": {}, "case_options": {}}, "label": "index_sum n=2", "threads": null, "repeat": 1, "warm_up": false, "experiment": null, "group": null, "reference": {}, "facts": {"digest": "288b7248f17c7939a13b38fee8ff3b2a", "shape": [2, 2, 2], "field": "real", "case": "real_odd"}, "order": [1797747375194398, 0]}
