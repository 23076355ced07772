"""What to build, and when: the staging of Schaake and Lai, on the problem of `design`."""
