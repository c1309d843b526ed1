"""The search for shorter borders between territories, under a cap on the objective.

`borders` measures them, `chain` is the one move, and `anneal` is one run. The plan, its connectivity, and the costs of
shape and of imbalance are those of `annealing`.
"""
