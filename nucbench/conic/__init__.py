"""Semidefinite programs, and the relaxations that are written as them."""
