"""Projections, the palette, and Plotly figures. Nothing here knows about Streamlit."""
