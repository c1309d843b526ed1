"""Lower bounds for hcp, by branch and price and from blocks of people, and branch and bound over people."""
