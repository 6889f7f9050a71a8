"""Plain Plotly figures, for the page, the report and notebooks alike."""
