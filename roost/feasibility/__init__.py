"""Whether a fleet is enough."""
