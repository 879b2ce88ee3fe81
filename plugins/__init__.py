"""The built-in plugins, installed as ``nucbench_plugins``."""
