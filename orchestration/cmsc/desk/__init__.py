"""What a person meets in a browser, and the door in front of it."""
