"""Solvers of our own, compiled by numba."""
