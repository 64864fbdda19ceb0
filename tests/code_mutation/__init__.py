"""Mutation testing of the solvers and the checks; see docs/code-mutation.md."""
