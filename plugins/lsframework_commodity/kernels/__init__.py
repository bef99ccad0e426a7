"""The compiled steps of the bound, and the records that they work on."""
