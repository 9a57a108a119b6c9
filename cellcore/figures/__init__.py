"""Pure functions: values in, a Plotly figure out. Every figure reads in a light and a dark theme."""
