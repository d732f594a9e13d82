"""All-against-all comparison: metrics, shards and clusters."""
