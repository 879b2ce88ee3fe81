"""Tensors, their monomial coordinates and their compression."""
