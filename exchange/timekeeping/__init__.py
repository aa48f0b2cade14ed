"""Exchange time: the virtual clock, US Eastern time and Nasdaq's calendar."""
