"""The territory model, its connectivity cuts, and its realignment constraints."""
