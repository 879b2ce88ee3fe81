"""Sums of rank-one terms, and the search for the lightest one."""
