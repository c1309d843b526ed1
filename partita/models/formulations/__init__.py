"""The Pyomo models, one module or package per problem."""
