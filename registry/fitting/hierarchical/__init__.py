"""The hierarchical model that `pooled` and `anchored` share, and its solvers."""
