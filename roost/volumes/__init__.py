"""The flight volume, the contingency volume and the ground risk buffer of a mission, for a regulator."""
