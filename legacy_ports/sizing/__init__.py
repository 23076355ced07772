"""What every command that sizes an EPANET network shares: the problem, the layout, the audit."""
