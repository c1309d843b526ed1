"""Lower bounds: relaxations, variable fixing, pricing and branching. Nothing here uses Pyomo or a solver."""
