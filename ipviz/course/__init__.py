"""The lessons: their words, figures and layout, with no Streamlit."""
