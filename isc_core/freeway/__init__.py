"""The freeway: its runs, their figures in an agency's terms, and the jobs built on them."""
