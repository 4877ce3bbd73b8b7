"""The native YAML format."""
