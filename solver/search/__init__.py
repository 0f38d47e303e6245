"""Playing a blueprint's last rounds by solving them."""
