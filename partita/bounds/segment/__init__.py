"""Customer segmentation: Pyomo models, pricing for column generation, and a bound."""
