"""Customer segmentation with bounds and solvers."""
