"""Stored trajectories of every reference model; see docs/regression.md."""
