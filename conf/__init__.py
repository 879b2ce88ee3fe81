"""Hydra's config groups, installed as ``nucbench_conf``."""
