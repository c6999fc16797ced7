"""A made-up port and its traffic, on a fast clock."""
