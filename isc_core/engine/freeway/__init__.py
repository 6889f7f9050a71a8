"""The freeway's kernel. Each lane of a block is one day under one policy."""
