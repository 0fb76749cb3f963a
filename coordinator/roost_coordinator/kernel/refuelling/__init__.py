"""The queue behind a tanker: `calls` says who needs fuel, `echelon` moves them, and `queue` sets their order."""
