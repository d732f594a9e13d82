"""The method `sankoff-exact`: Sankoff's algorithm under the Turner energy model."""
