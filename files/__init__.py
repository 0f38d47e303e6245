"""Reading users' files and writing our own, and the errors that name a cause."""
