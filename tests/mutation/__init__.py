"""The mutation guard for the reference models; see docs/regression.md."""
