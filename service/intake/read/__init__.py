"""Tables and a mapping into rows. Nothing here guesses a role."""
