"""Playing through an MQTT broker."""
