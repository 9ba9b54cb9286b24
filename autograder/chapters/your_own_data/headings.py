"""The notebook's headings that mistakes point to."""

LONG_RUN = "What a model says about the data"
BLOCKS = "Holding out part of a series"
FORECAST = "Scoring a block"
CHOICE = "How many states?"
MEMORY = "Measuring memory"
SIMULATION = "Could the model have made this?"
