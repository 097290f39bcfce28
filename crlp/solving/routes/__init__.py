"""The routes from a model to a checked answer. `table.py` lists them."""
