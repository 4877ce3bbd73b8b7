"""From a Network or a FailureModel to a file."""
