"""What the vibrating screens share: a sprung body with unbalanced rotors, its parts, and its start and stop."""
