"""The common graph and what it means, and the network, result and diagnostic types."""
