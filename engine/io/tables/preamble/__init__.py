"""What the comments and titles above a table say: its variable, its units, its codes and its position."""
