"""The Opening, Halt and Closing Crosses, Rules 4752 to 4754, on one algorithm."""
