"""What needs a person, the pages that show it in a browser, and the door in front of them."""
