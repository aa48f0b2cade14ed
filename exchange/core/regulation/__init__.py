"""The market-wide rules that bind every order type: halts, price bands, short sales and more."""
