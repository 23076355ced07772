"""What a map shows, apart from whether a page or a picture draws it."""
