"""Reading what users write: their files' text, their values, and what is wrong with them."""
