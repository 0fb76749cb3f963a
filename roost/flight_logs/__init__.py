"""Reads the logs of real flights, and plays them through the agent's driver."""
