"""The course: each lesson's words, figures and layout, for any renderer. It uses no Streamlit."""
