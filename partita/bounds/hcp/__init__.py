"""Lower bounds for hcp, by column generation and from blocks of people, and branch and bound over people."""
