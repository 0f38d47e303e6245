"""Where one player wins and loses: the machinery of `lethe hands`."""
