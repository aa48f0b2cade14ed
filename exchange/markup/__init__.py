"""Writes the XML and HTML that the reports of scenarios and certification share."""
