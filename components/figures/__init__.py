"""Plotly figures as plain dicts, which build several times quicker than graph objects."""
