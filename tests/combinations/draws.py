"""Random draws that cost less than those of the standard library."""

from random import Random


class Draws(Random):
    def choice(self, seq):
        return seq[int(self.random() * len(seq))]
