"""The Learn page: short lessons, each a live exhibit with a question to answer first."""

from ipviz.app.learn.page import learn_page

learn_page()
