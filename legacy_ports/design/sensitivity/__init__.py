"""How margins and energy answer a change of pipe, without solving the network again."""
