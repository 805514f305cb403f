"""What each kind of result says, as a tree that any printer can print."""
