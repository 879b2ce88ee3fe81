command: ["tensor=cos_family", "n=3", "out=format-1"]
launcher: {"_target_": "hydra._internal.core_plugins.basic_launcher.BasicLauncher"}
jobs:
  "c956dc9b10e2d4c5": {"tensor": "cos_family", "options": {"n": 3, "m": 4}, "settings": {"norm": "nuclear", "field": null, "tol": 1e-06, "k": null, "method": "auto", "solver": "auto", "case": "auto", "compress": true, "time_limit": 300.0, "memory_limit": null, "seed": 0, "solver_options": {}, "case_options": {}}, "label": "cos_family n=3", "threads": null, "repeat": 1, "warm_up": false, "experiment": null, "group": null, "reference": {}, "facts": {"digest": "5147b521fb43e85603363dc2508a690d", "shape": [3, 3, 3, 3], "field": "real", "case": "real_even"}, "order": [1797747361301710, 0]}
