"""What belongs to no one problem: the budget, parameters, errors, files and array types."""
