"""Measuring ranks at a random point, where no plan is found or another engine is asked for."""
