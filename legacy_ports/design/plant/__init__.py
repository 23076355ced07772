"""The search for pumps, tanks, valves, controls and standby power, together with the pipes."""
