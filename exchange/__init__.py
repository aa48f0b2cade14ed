"""openbell: a Nasdaq equities exchange on your own machine."""
