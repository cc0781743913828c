"""The linear program over the entropies of pasts: its terms, its rules and its certificate."""
