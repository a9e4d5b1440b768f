"""The Play page, and the app's entry point: streamlit run app.py"""

from ipviz.ui.play import play_page

play_page()
