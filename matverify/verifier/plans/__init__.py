"""Finding proofs: for each goal, the definitions to solve and the order to solve them in."""
