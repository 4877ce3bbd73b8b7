"""Answers computed from the source model, by means that share nothing with the translators."""
