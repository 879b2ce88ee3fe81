"""The command line: sweeps, ``list``, ``verify`` and ``report``."""
