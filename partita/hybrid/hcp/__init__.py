"""The methods for hcp that join searches, bounds and solvers: `auto`, `exact`, and the published ones."""
