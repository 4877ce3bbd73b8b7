"""The Markov chain of a group, and the joint distribution of its variables over time."""
