"""From an audited layout to its `Design`."""
