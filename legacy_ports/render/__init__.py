"""A `Design` as a listing, as JSON, as tables and as the scenes of its maps."""
