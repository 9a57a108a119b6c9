"""The shell and the shared widgets: the only Streamlit code in the package."""
