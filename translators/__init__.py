"""From a FailureModel to a Network, in small named passes."""
