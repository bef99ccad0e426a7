"""The model as rows and columns, the shared LP, and the one adapter to python-mip."""
