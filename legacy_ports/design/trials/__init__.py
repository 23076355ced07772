"""EPANET as the judge of trial designs, with no file written for each."""
