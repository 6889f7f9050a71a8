"""The equations, each written once: the kernel compiles them, and NumPy runs them as they are."""
