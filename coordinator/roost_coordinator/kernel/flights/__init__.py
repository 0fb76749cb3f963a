"""From a duty to an order, and its revisions."""
