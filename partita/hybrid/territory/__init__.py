"""Territory design with bounds and solvers."""
