import streamlit as st

from cellcore.ui import pinned, shell
from cellcore.ui.work import Work

shell.enter()
st.subheader("How do your pinned scenarios differ?", anchor=False)
shown = st.container()
pinned.open_file()
with shown:
    pinned.comparison()
Work().watch()
