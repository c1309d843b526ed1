"""The Pyomo models: a module or package per problem, and `assignment` and `set_partitioning`, which several use."""
