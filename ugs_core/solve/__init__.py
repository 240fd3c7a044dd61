"""Allocation and siting. The only package that knows SCIP."""
