"""The methods that propose candidates. None of them judges its own."""
