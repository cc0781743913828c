"""The paper against computation: its schemes beside its formulas, in sweeps, and claim by claim."""
