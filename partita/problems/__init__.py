"""What is asked: frozen problem data, its checks, the evaluators, the budget and the result."""
