"""The verdict on a scheme of steps: each step's goals go to the ordinary planner, and the rates join them."""
