"""The OUCH 4.2 message set, which `ouch42` and `flite` ports both speak."""
