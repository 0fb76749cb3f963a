"""The queue behind a tanker: `calls` says who needs fuel, `echelon` moves them, and `task` sets their order."""
