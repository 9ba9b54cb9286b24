"""`hmmlib.fit`: from a user's own data to a fitted model, by the Baum-Welch of em.py.

Start at `fit.py`. `data.py` and `columns.py` read the data, `starts.py` and `search.py` find the model, `cautions.py`
says what is wrong with it, and `result.py` and `plot.py` show it.
"""
