"""What may be chosen besides pipes: pumps, tanks, valves, controls and standby power."""
