"""What is asked: frozen problem data, its checks, the evaluators, and the plain record of a solution."""
