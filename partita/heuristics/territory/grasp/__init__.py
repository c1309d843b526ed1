"""The published GRASP methods for territories, and the construction and descent that fronts share with them."""
