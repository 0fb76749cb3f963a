"""How each firmware must be set up. Preflight checks these rules, and `roost params` writes them out."""
